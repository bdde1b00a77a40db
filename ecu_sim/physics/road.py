"""Road surfaces and the slope."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Surface:
    """Burckhardt's friction curve: c1 (1 - exp(-c2 slip)) - c3 slip."""

    name: str
    c1: float
    c2: float
    c3: float

    def friction(self, slip: float) -> float:
        return self.c1 * (1 - math.exp(-self.c2 * slip)) - self.c3 * slip

    @property
    def peak_friction(self) -> float:
        return self.friction(math.log(self.c1 * self.c2 / self.c3) / self.c2 if self.c3 else 1.0)


DRY = Surface("dry", 1.2801, 23.99, 0.52)
WET = Surface("wet", 0.857, 33.822, 0.347)
SNOW = Surface("snow", 0.1946, 94.129, 0.0646)
ICE = Surface("ice", 0.05, 306.39, 0.0)
SURFACES = {surface.name: surface for surface in (DRY, WET, SNOW, ICE)}


@dataclass(slots=True)
class Road:
    """What lies under the car's left and right wheels. The road climbs along x."""

    left: Surface = DRY
    right: Surface = DRY
    grade_percent: float = 0.0
