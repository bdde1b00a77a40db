"""The 14 solenoid valves: from what drives them to how far they are open."""

from collections.abc import Sequence

from ecu_sim.hydraulics.toyota.design import (
    LINEAR_OPENING_A,
    LINEAR_SPAN_A,
    NORMALLY_OPEN,
    SLA,
    SLR,
    SOLENOIDS,
)


class Valves:
    """A drive is in amps for SLA and SLR, and for the others the share of the step spent energised."""

    def __init__(self) -> None:
        self.opening_offsets_a = [0.0, 0.0]  # how this part's SLA and SLR differ from the nominal valve
        self.stuck: dict[str, float] = {}  # name: opening, from 0 (shut) to 1, whatever the drive
        self.seepage: dict[str, float] = {}  # name: the opening that remains when it is shut
        self.openings = [0.0] * len(SOLENOIDS)
        self._drives: list[float] = []
        self._faulty = False
        self.drive([0.0] * len(SOLENOIDS))

    def drive(self, drives: Sequence[float]) -> None:
        openings = self.openings
        faulty = bool(self.stuck or self.seepage)
        if faulty or self._faulty or drives != self._drives:
            self._drives[:] = drives
            self._faulty = faulty
            openings[:] = drives
            for valve in NORMALLY_OPEN:
                openings[valve] = 1.0 - drives[valve]
        for valve in SLA, SLR:
            lift = (drives[valve] - LINEAR_OPENING_A - self.opening_offsets_a[valve]) / LINEAR_SPAN_A
            openings[valve] = 0.0 if lift < 0.0 else 1.0 if lift > 1.0 else lift
        if faulty:
            for name, opening in self.seepage.items():
                valve = SOLENOIDS.index(name)
                openings[valve] = max(openings[valve], opening)
            for name, opening in self.stuck.items():
                openings[SOLENOIDS.index(name)] = opening

    def positions(self) -> list[float]:
        """Each valve from 0 (at rest) to 1 (pulled in) as the step began, which is when a pulse opens it."""
        positions = self.openings[: SLR + 1]
        for valve in range(SLR + 1, len(SOLENOIDS)):
            is_open = self.openings[valve] > self.seepage.get(SOLENOIDS[valve], 0.0)
            positions.append(float(is_open != (valve in NORMALLY_OPEN)))
        return positions
