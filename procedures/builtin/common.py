"""Steps that fit any car."""

from collections.abc import Sequence

from procedures.model import Guarded, Steps
from procedures.steps import CheckCodes, ClearCodes, Instruct, Step

REPAIR_FIRST = "Repair that first; on a real car, then clear the codes. `tester dtc lookup` has the checks."
ON_THE_ROAD = "Take a second person to watch the screen."

PARK = Instruct(
    "Park",
    "Park the car: lever in P, parking brake on, pedal free. Ignition on, not READY.",
    ["park", "ignition on"],
)
PARK_ON_THE_LEVEL = Instruct(
    "Park on a level floor",
    "Park on a floor that is level within 1 degree: a slope would be learned as level. Lever in P, "
    "parking brake on, wheel straight, pedal free. Ignition on, not READY. Do not rock the car.",
    ["park", "grade 0", "ignition on"],
)
RELEASE_PEDAL = Instruct("Release the pedal", "Take your foot off the brake pedal.", ["pedal 0"])


def ending_parked(steps: Sequence[Step | Guarded]) -> Guarded:
    """For steps on the road. The ignition stays on, since switching it off would end a test mode."""
    text = "Stop where it is safe. Lever in P, parking brake on, wheel straight. Leave the ignition on."
    return Guarded(steps, [Instruct("Stop and park", text, ["park"])])


def verify_codes(ecu: str, codes: Sequence[str]) -> Steps:
    return [
        ClearCodes("Clear its codes, if still stored", ecu, if_stored=codes),
        CheckCodes(
            "Its codes are gone",
            ecu,
            absent=codes,
            advice="Start again. If it stays, see `tester dtc lookup`.",
        ),
    ]
