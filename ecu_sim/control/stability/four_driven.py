"""The road speed under power, on a car that has no undriven wheel to read it from."""

from collections.abc import Sequence

from ecu_sim.control.filters import lag_gain
from ecu_sim.control.signals import PERIOD_S
from ecu_sim.physics.parameters import VehicleParameters

_UNBRAKED_MPA = 0.03
_GRIPS_AFTER_S = 0.6
_IDLE_BELOW_N = 150.0
_SETTLED_MPS2 = 4.0
_DOUBT_MPS3 = 0.15

_TRUST_IDLE_WHEEL = lag_gain(0.03)
_TRUST_GRIPPING_WHEEL = lag_gain(0.3)


class FourDrivenWheels:
    """A wheel that traction control holds in slip follows the estimate, so it must not lead it.

    While all four are held, the estimate sinks ever faster. Traction control then lets one of them grip.
    """

    def __init__(self, car: VehicleParameters) -> None:
        self._n_per_mpa = [axle.brake_nm_per_mpa / car.wheel_radius_m for axle in car.axles]
        self._shares = [axle.drive_share / 2 for axle in car.axles]
        self._unbraked_s = [_GRIPS_AFTER_S] * 4
        self._blind_s = 0.0

    def correction_mps(
        self,
        drive_n: float,
        wheels_mps: Sequence[float],
        slip_rates_mps2: Sequence[float],
        pressures_mpa: Sequence[float],
        speed_mps: float,
    ) -> float:
        for wheel, pressure_mpa in enumerate(pressures_mpa):
            self._unbraked_s[wheel] = (
                self._unbraked_s[wheel] + PERIOD_S if pressure_mpa < _UNBRAKED_MPA else 0.0
            )
        slowest = min(range(4), key=wheels_mps.__getitem__)
        error_mps = wheels_mps[slowest] - speed_mps
        net_n = drive_n * self._shares[slowest] - pressures_mpa[slowest] * self._n_per_mpa[slowest]
        is_settled = abs(slip_rates_mps2[slowest]) < _SETTLED_MPS2
        if error_mps < 0.0 or (is_settled and net_n < _IDLE_BELOW_N):
            trust = _TRUST_IDLE_WHEEL
        elif is_settled and self._unbraked_s[slowest] >= _GRIPS_AFTER_S:
            trust = _TRUST_GRIPPING_WHEEL
        else:
            self._blind_s += PERIOD_S
            return -_DOUBT_MPS3 * self._blind_s * PERIOD_S
        self._blind_s = 0.0
        return error_mps * trust
