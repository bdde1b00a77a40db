"""The car's speed over the road, at times when every wheel may be slipping."""

from collections.abc import Sequence
from operator import mul

from ecu_sim.control.filters import clamp, lag_gain
from ecu_sim.control.signals import PERIOD_S, ControlInputs
from ecu_sim.control.stability.four_driven import FourDrivenWheels
from ecu_sim.physics.parameters import FL, FR, RL, RR, VehicleParameters

_STOPPED_MPS = 0.05
_CRAWL_MPS = 1.0
_LOST_MPS = 2.0  # this far from a free wheel, the estimate starts afresh
_MOST_MPS2 = 13.0
_OTHER_DECELERATION_MPS2 = 0.5
_LIFTING_MPS2 = 6.0
_STEADY_MPS2 = 1.0
_PROVEN_SHARE = 0.93  # the pressures are only estimates
_UNFELT_MARGIN_MPS2 = 0.25

_FREE_BELOW_MPA = 0.1
_FREE_BELOW_N = 1500.0
_SPINNING_MPS = 0.5
_SETTLED_MPS2 = 4.0
_SKIDDING_SHARE = 0.03

# The slip that braking needs at least, and that is left in a wheel which has just recovered.
_LEAST_SLIP_PER_MPS2 = 0.004
_RECOVERED_SLIP_PER_MPS2 = 0.011

_TRUST_FREE_WHEEL = lag_gain(0.03)
_TRUST_RECOVERED_WHEEL = 0.4
_TRUST_SLIPPING_WHEEL = lag_gain(1.0)
_SLOPE_GAIN = lag_gain(0.8)
_ACCELERATION_GAIN = lag_gain(0.08)


class RoadSpeed:
    """Integrates the accelerometer, and leans on the wheel that slips least."""

    def __init__(self, car: VehicleParameters) -> None:
        self.speed_mps = 0.0
        self.acceleration_mps2 = 0.0
        self.slope_mps2 = 0.0
        self._undriven = [axle.drive_share == 0.0 for axle in car.axles]
        self._all_driven = not any(self._undriven)
        self._mps2_per_mpa = [axle.brake_nm_per_mpa / car.wheel_radius_m / car.mass_kg for axle in car.axles]
        self._inertia_shares = [
            axle.wheel_inertia_kgm2 / car.wheel_radius_m**2 / car.mass_kg for axle in car.axles
        ]
        self._four_driven = FourDrivenWheels(car)
        self._unfelt_mps2 = 0.0
        self._spinning = [False] * 4
        self._recovering = [False] * 4

    def stand(self, felt_mps2: float) -> None:
        self.slope_mps2 += (felt_mps2 - self.slope_mps2) * _SLOPE_GAIN

    def update(
        self,
        inputs: ControlInputs,
        wheels_mps: Sequence[float],
        slip_rates_mps2: Sequence[float],
        pressures_mpa: Sequence[float],
        felt_mps2: float,
    ) -> None:
        """The wheel speeds are as if the car ran straight, and `felt_mps2` is along its path."""
        gripping = self._gripping_wheels(inputs, wheels_mps, slip_rates_mps2)
        fastest = max(gripping, key=wheels_mps.__getitem__, default=None)
        free_mps = self._free_wheel_speed(inputs, gripping, wheels_mps, slip_rates_mps2, pressures_mpa)
        before_mps = self.speed_mps
        if free_mps is not None and abs(free_mps - before_mps) > _LOST_MPS:
            before_mps = free_mps
        expected_mps2 = felt_mps2 - self.slope_mps2 if inputs.inertial_valid else 0.0
        if free_mps is None and inputs.inertial_valid:
            expected_mps2 -= self._unfelt_braking_mps2(wheels_mps, slip_rates_mps2, pressures_mpa, felt_mps2)
        else:
            self._unfelt_mps2 = -_UNFELT_MARGIN_MPS2
        speed_mps = before_mps + expected_mps2 * PERIOD_S

        under_power = inputs.drive_force_n > _FREE_BELOW_N
        if free_mps is not None:
            speed_mps += (free_mps - speed_mps) * (_TRUST_FREE_WHEEL if inputs.inertial_valid else 1.0)
        elif self._all_driven and inputs.inertial_valid and (fastest is None or under_power):
            speed_mps += self._four_driven.correction_mps(
                inputs.drive_force_n, wheels_mps, slip_rates_mps2, pressures_mpa, speed_mps
            )
        elif fastest is None or (self._all_driven and under_power):
            error_mps = min(wheels_mps) - speed_mps
            trusted = error_mps < 0.0 or not inputs.inertial_valid
            speed_mps += error_mps * (_TRUST_FREE_WHEEL if trusted else _TRUST_SLIPPING_WHEEL)
        elif inputs.inertial_valid:
            speed_mps += self._braked_correction_mps(wheels_mps[fastest], fastest, slip_rates_mps2, speed_mps)
        else:
            # With no accelerometer, the brake pressures tell how fast the car can be slowing at most.
            most_mps2 = sum(map(mul, pressures_mpa, self._mps2_per_mpa)) + _OTHER_DECELERATION_MPS2
            speed_mps = max(wheels_mps[fastest], before_mps - min(most_mps2, _MOST_MPS2) * PERIOD_S)

        change_mps2 = clamp((speed_mps - before_mps) / PERIOD_S, -_MOST_MPS2, _MOST_MPS2)
        self.acceleration_mps2 += (change_mps2 - self.acceleration_mps2) * _ACCELERATION_GAIN
        # Under hard acceleration a weak accelerometer would pass for a slope, and mislead the next stop.
        steady = abs(self.acceleration_mps2) < _STEADY_MPS2 and max(pressures_mpa) < _FREE_BELOW_MPA / 4
        if free_mps is not None and inputs.inertial_valid and steady:
            self.slope_mps2 += (expected_mps2 - change_mps2) * _SLOPE_GAIN
        if speed_mps < _STOPPED_MPS:
            speed_mps = self.acceleration_mps2 = 0.0
        self.speed_mps = speed_mps

    def _gripping_wheels(
        self, inputs: ControlInputs, wheels_mps: Sequence[float], slip_rates_mps2: Sequence[float]
    ) -> list[int]:
        """Those that cannot be faster than the car: not spun up by the drive, nor lifted in a hard corner."""
        spinning = self._spinning
        for wheel in range(4):
            if self._undriven[wheel] or wheels_mps[wheel] < self.speed_mps + _SPINNING_MPS:
                spinning[wheel] = False
            elif inputs.drive_force_n > 0.0:
                spinning[wheel] = True
            elif abs(slip_rates_mps2[wheel]) < _SETTLED_MPS2:
                spinning[wheel] = False
        loaded: Sequence[int] = range(4)
        if inputs.inertial_valid and abs(inputs.lateral_mps2) > _LIFTING_MPS2:
            loaded = (FR, RR) if inputs.lateral_mps2 > 0.0 else (FL, RL)
        return [wheel for wheel in loaded if not spinning[wheel]]

    def _free_wheel_speed(
        self,
        inputs: ControlInputs,
        gripping: list[int],
        wheels_mps: Sequence[float],
        slip_rates_mps2: Sequence[float],
        pressures_mpa: Sequence[float],
    ) -> float | None:
        """The fastest wheel with next to no torque on it; the fastest, because a dead sensor reads zero."""
        coasting = self._all_driven and inputs.drive_force_n + inputs.regen_actual_n < _FREE_BELOW_N
        free_mps = fastest_mps = -1.0
        for wheel in gripping:
            speed_mps = wheels_mps[wheel]
            fastest_mps = max(fastest_mps, speed_mps)
            if (
                speed_mps > free_mps
                and (coasting or self._undriven[wheel])
                and pressures_mpa[wheel] < _FREE_BELOW_MPA
                and abs(slip_rates_mps2[wheel]) < _SETTLED_MPS2
            ):
                free_mps = speed_mps
        # With nothing driving, a wheel well behind the others is still skidding or held by the parking brake.
        skidding = not inputs.drive_force_n and free_mps < (1 - _SKIDDING_SHARE) * fastest_mps - 0.1
        return None if free_mps == -1.0 or skidding else free_mps

    def _unfelt_braking_mps2(
        self,
        wheels_mps: Sequence[float],
        slip_rates_mps2: Sequence[float],
        pressures_mpa: Sequence[float],
        felt_mps2: float,
    ) -> float:
        """Braking that the pressures on turning wheels prove and the accelerometer misses.

        Trusting a weak accelerometer would make the car seem too fast, and ABS would take the brakes away.
        """
        proven_mps2 = 0.0
        if min(wheels_mps) > self.speed_mps / 2 and felt_mps2 < 0.0:
            proven_mps2 = sum(map(mul, pressures_mpa, self._mps2_per_mpa))
            proven_mps2 += sum(map(mul, slip_rates_mps2, self._inertia_shares))
            proven_mps2 = _PROVEN_SHARE * proven_mps2 + felt_mps2
        self._unfelt_mps2 += (proven_mps2 - _UNFELT_MARGIN_MPS2 - self._unfelt_mps2) * _ACCELERATION_GAIN
        return max(self._unfelt_mps2, 0.0)

    def _braked_correction_mps(
        self, wheel_mps: float, wheel: int, slip_rates_mps2: Sequence[float], speed_mps: float
    ) -> float:
        """A wheel that ABS has let spin up again is close to the road's speed."""
        recovered = self._recovering[wheel] and slip_rates_mps2[wheel] < 0.0
        for index, rate_mps2 in enumerate(slip_rates_mps2):
            self._recovering[index] = rate_mps2 > (0.0 if self._recovering[index] else _SETTLED_MPS2)
        error_mps = wheel_mps - speed_mps
        if error_mps > 0.0 or speed_mps < _CRAWL_MPS:
            return error_mps * _TRUST_FREE_WHEEL
        braking_mps2 = max(-self.acceleration_mps2, 0.0)
        if recovered:
            return (
                min(error_mps + speed_mps * braking_mps2 * _RECOVERED_SLIP_PER_MPS2, 0.0)
                * _TRUST_RECOVERED_WHEEL
            )
        return (error_mps + speed_mps * braking_mps2 * _LEAST_SLIP_PER_MPS2) * _TRUST_SLIPPING_WHEEL
