"""The active tests of N47-5, and what each does to the outputs."""

from collections.abc import Iterable

from ecu_sim.ecus.esp.cluster import LAMPS
from ecu_sim.ecus.esp.hardware import OUTPUT_NAMES
from ecu_sim.hydraulics.mercedes.design import (
    BAS_VALVE,
    HOLD,
    INLET,
    OUTPUTS,
    PRIMARY_DRIVE,
    PUMP,
    SWITCHOVER,
)
from ecu_sim.physics.parameters import WHEELS

K55_TEST = "relay-k55"

_OUTPUTS_OF = {
    **{name: (output,) for output, name in enumerate(OUTPUT_NAMES)},
    **{
        f"build-up-{name}": (
            SWITCHOVER + wheel // 2,
            INLET + wheel // 2,
            PUMP + wheel // 2,
            HOLD + (wheel ^ 1),
        )
        for wheel, name in enumerate(WHEELS)
    },
}

TESTS = (*_OUTPUTS_OF, K55_TEST, *(f"{lamp}-lamp" for lamp in LAMPS))


def forced_drives(tests: Iterable[str]) -> list[float]:
    """Everything that no running test names is off."""
    drives = [0.0] * len(OUTPUTS)
    for test in tests:
        for output in _OUTPUTS_OF.get(test, ()):
            drives[output] = PRIMARY_DRIVE if output == BAS_VALVE else 1.0
    return drives
