"""Faults of the parking sensors, the blind spot radars, the rear camera and the clearance warning unit."""

from collections.abc import Iterator

from ecu_sim.car.electrics import Wire
from ecu_sim.faults.fault import Cause, Fault, altered, wiring
from ecu_sim.sensors.parking.rear_view import BlindSpotRadars, RearCamera
from ecu_sim.sensors.parking.sonar import POSITIONS, End, Sonars

_PLACES = {"l": "left corner", "lc": "left centre", "rc": "right centre", "r": "right corner"}
_SIDES = {"lh": "left", "rh": "right"}


def _sonar(position: str, **changes: object) -> Cause:
    return altered(lambda car: car.part(Sonars).at[position], **changes)


def _radar(side: str, **changes: object) -> Cause:
    return altered(lambda car: getattr(car.part(BlindSpotRadars), side), **changes)


def _sonar_faults(position: str) -> Iterator[Fault]:
    name, part = f"sonar-{position}", f"{POSITIONS[position]} {_PLACES[position[1:]]} ultrasonic sensor"
    yield Fault(f"{name}-open", f"The {part} is unplugged.", part, wiring(name))
    yield Fault(
        f"{name}-cracked", f"The membrane of the {part} is cracked.", part, _sonar(position, cracked=True)
    )
    yield Fault(f"{name}-dirty", f"The {part} is caked in mud.", part, _sonar(position, muddy=True))


def _bumper_faults(end: End) -> Iterator[Fault]:
    line, harness = f"sonar-{end}-line", f"{end} bumper harness"
    yield Fault(f"{line}-open", f"The {harness} is unplugged.", harness, wiring(line))
    yield Fault(
        f"{line}-short",
        f"The {harness} is crushed, and its sensor line is shorted to ground.",
        harness,
        wiring(line, Wire.SHORT_TO_GROUND),
    )
    yield Fault(
        f"sonar-{end}-snow",
        f"Snow hangs before a {end} centre ultrasonic sensor, which takes it for an object.",
        f"{end} left centre ultrasonic sensor",
        _sonar(f"{end[0]}lc", snowy=True),
    )
    yield Fault(
        f"clearance-buzzer-{end}-open",
        f"The {end} clearance warning buzzer is unplugged.",
        f"{end} clearance warning buzzer",
        wiring(f"clearance-buzzer-{end}"),
    )


def _radar_faults(side: str) -> Iterator[Fault]:
    name, part = f"blind-spot-{side}", f"{_SIDES[side]} blind spot sensor"
    yield Fault(f"{name}-silent", f"The {part} has lost its supply.", part, wiring(f"{name}-supply"))
    yield Fault(f"{name}-internal", f"The {part} fails its own check.", part, _radar(side, works=False))
    yield Fault(
        f"{name}-unchecked",
        f"The {part} is new, and its beam axis has not been inspected.",
        part,
        _radar(side, axis_checked=False),
    )
    yield Fault(
        f"{name}-misaligned",
        f"A knock has turned the {part} by 9 degrees.",
        f"{part} bracket",
        _radar(side, knocked_deg=9.0),
    )


FAULTS = (
    *(fault for position in POSITIONS for fault in _sonar_faults(position)),
    *(fault for end in End for fault in _bumper_faults(end)),
    *(fault for side in _SIDES for fault in _radar_faults(side)),
    Fault(
        "rear-camera-dirty",
        "The lens of the rear camera is covered in road salt.",
        "rear camera lens",
        altered(lambda car: car.part(RearCamera), dirty=True),
    ),
    Fault("rear-camera-silent", "The rear camera is unplugged.", "rear camera", wiring("rear-camera-supply")),
    Fault(
        "outside-temperature-sensor-open",
        "The outside temperature sensor is unplugged.",
        "outside temperature sensor",
        wiring("outside-temperature-sensor"),
    ),
    Fault(
        "air-conditioning-silent",
        "The air conditioning amplifier has lost its supply.",
        "air conditioning fuse",
        wiring("air-conditioning-supply"),
    ),
    Fault(
        "clearance-silent",
        "The clearance warning ECU has lost its supply.",
        "clearance warning ECU fuse",
        wiring("clearance-supply"),
    ),
)
