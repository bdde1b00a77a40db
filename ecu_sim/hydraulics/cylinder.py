"""A wheel cylinder with its line: how much fluid it takes to reach a pressure, and where fluid escapes."""

from math import sqrt

# A wheel cylinder first takes up its slack, half of it by the knee pressure, and is then elastic.
ELASTICITY_ML_PER_MPA = (0.22, 0.22, 0.11, 0.11)
SLACK_ML = (0.4, 0.4, 0.2, 0.2)
SLACK_KNEE_MPA = 0.3

_BLEEDER_FLOW = 4.0
_AIR_PER_ML_BLED = 0.15  # the share of the remaining air that each ml carries out
_NO_AIR_ML = 0.01


class WheelCylinder:
    __slots__ = ("_elasticity", "_slack_ml", "air_ml", "bleeder_open", "leak", "pressure_mpa", "volume_ml")

    def __init__(self, wheel: int) -> None:
        self._elasticity = ELASTICITY_ML_PER_MPA[wheel]
        self._slack_ml = SLACK_ML[wheel]
        self.volume_ml = 0.0
        self.pressure_mpa = 0.0
        self.air_ml = 0.0  # squeezes like more slack: 2 is a spongy brake
        self.bleeder_open = False
        self.leak = 0.0  # to the outside, in ml/s at 1 MPa

    @property
    def escape_flow(self) -> float:
        return self.leak + _BLEEDER_FLOW if self.bleeder_open else self.leak

    def ml_per_mpa(self) -> float:
        """The slope of the pressure-volume curve at the present pressure."""
        above_knee = self.pressure_mpa + SLACK_KNEE_MPA
        return self._elasticity + (self._slack_ml + self.air_ml) * SLACK_KNEE_MPA / (above_knee * above_knee)

    def volume_at(self, pressure_mpa: float) -> float:
        slack_ml = (self._slack_ml + self.air_ml) * pressure_mpa / (pressure_mpa + SLACK_KNEE_MPA)
        return self._elasticity * pressure_mpa + slack_ml

    def fill(self, added_ml: float) -> float:
        """Take in fluid, or give it up, and return the new pressure: the inverse of `volume_at`."""
        volume_ml = self.volume_ml + added_ml
        if volume_ml < 1e-4 and added_ml <= 0.0:
            self.volume_ml = self.pressure_mpa = 0.0
            return 0.0
        elasticity = self._elasticity
        b = elasticity * SLACK_KNEE_MPA + self._slack_ml + self.air_ml - volume_ml
        self.volume_ml = volume_ml
        self.pressure_mpa = (sqrt(b * b + 4 * elasticity * SLACK_KNEE_MPA * volume_ml) - b) / (2 * elasticity)
        return self.pressure_mpa

    def bleed(self, escaped_ml: float) -> None:
        """Fluid that leaves by the bleeder screw takes air with it."""
        if self.bleeder_open:
            self.air_ml *= max(0.0, 1.0 - _AIR_PER_ML_BLED * escaped_ml)
            if self.air_ml < _NO_AIR_ML:
                self.air_ml = 0.0
