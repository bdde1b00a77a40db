"""How hot the brakes are, reckoned from their pressures and speeds: the car has no sensor for it."""

from collections.abc import Sequence
from math import exp

from ecu_sim.physics.parameters import VehicleParameters

_AMBIENT_C = 20.0
_TOO_HOT_C, _COOLED_C = 400.0, 300.0
_DISC_J_PER_K = 4000.0
_COOLING_S = 240.0


class DiscTemperatures:
    def __init__(self, car: VehicleParameters) -> None:
        self.temperatures_c = [_AMBIENT_C] * 4
        self.are_too_hot = False
        self._n_per_mpa = [axle.brake_nm_per_mpa / car.wheel_radius_m for axle in car.axles]

    def heat(self, dt_s: float, pressures_mpa: Sequence[float], speeds_mps: Sequence[float]) -> None:
        for wheel, n_per_mpa in enumerate(self._n_per_mpa):
            heat_j = pressures_mpa[wheel] * n_per_mpa * speeds_mps[wheel] * dt_s
            self.temperatures_c[wheel] += heat_j / _DISC_J_PER_K

    def cool(self, dt_s: float) -> None:
        kept = exp(-dt_s / _COOLING_S)
        self.temperatures_c = [_AMBIENT_C + (disc_c - _AMBIENT_C) * kept for disc_c in self.temperatures_c]
        self.are_too_hot = max(self.temperatures_c) > (_COOLED_C if self.are_too_hot else _TOO_HOT_C)
