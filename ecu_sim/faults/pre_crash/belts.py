"""Faults of the motorised seat belts and their control unit."""

from collections.abc import Iterator

from ecu_sim.car.electrics import Wire
from ecu_sim.ecus.seat_belt.ecu import SeatBeltEcu
from ecu_sim.faults.fault import Fault, altered, wiring


def _of_belt(side: str, word: str) -> Iterator[Fault]:
    motor = f"belt-motor-{side}"
    yield Fault(
        f"{motor}-open", f"The {word} belt motor is unplugged.", f"{word} belt motor wiring", wiring(motor)
    )
    yield Fault(
        f"{motor}-short",
        f"A wire of the {word} belt motor is shorted to the battery.",
        f"{word} belt motor wiring",
        wiring(motor, Wire.SHORT_TO_BATTERY),
    )
    yield Fault(
        f"{motor}-jammed",
        f"The gear of the {word} belt motor is jammed. Only its active test shows it.",
        f"{word} belt retractor",
        altered(lambda car: car.part(SeatBeltEcu).belts[side], jammed=True),
    )
    yield Fault(
        f"buckle-{side}-open",
        f"The {word} buckle switch reads unfastened. Only the data list shows it.",
        f"{word} buckle",
        wiring(f"buckle-{side}"),
    )


FAULTS = (
    *_of_belt("rh", "right"),
    *_of_belt("lh", "left"),
    Fault(
        "seat-belt-silent",
        "The seat belt control ECU has lost its supply.",
        "seat belt control ECU fuse",
        wiring("seat-belt-supply"),
    ),
    Fault(
        "seat-belt-ecu-overheated",
        "The seat belt control ECU is at 105 degrees C. The system is not available, and sets no code.",
        "cooling of the seat belt control ECU",
        altered(lambda car: car.part(SeatBeltEcu), temperature_c=105.0),
    ),
)
