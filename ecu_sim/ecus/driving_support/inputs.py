"""What the driving support unit hears from the other units, and its monitors of them."""

from collections.abc import Callable, Iterator

from ecu_sim.car.network import Port
from ecu_sim.ecus.base.monitors import Monitor, Verdict
from ecu_sim.ecus.driving_support.messages import BeltStatus, CameraReport, RadarReport
from ecu_sim.ecus.driving_support.variants import Variant
from ecu_sim.ecus.messages import BrakeStatus, PowerStatus, VehicleMotion

_YAW_JUDGED_FROM_KMH = 5.0
_AXIS_JUDGED_FROM_KMH = 10.0


class SupportInputs:
    """Each message is None while its sender is silent."""

    def __init__(self, port: Port, variant: Variant) -> None:
        self._variant = variant
        self._motion, self._brakes = port.inbox(VehicleMotion), port.inbox(BrakeStatus)
        self._power, self._radar = port.inbox(PowerStatus), port.inbox(RadarReport)
        self._belts, self._camera = port.inbox(BeltStatus), port.inbox(CameraReport)
        self.read()

    def read(self) -> None:
        self.motion, self.brakes, self.power = self._motion.read(), self._brakes.read(), self._power.read()
        self.radar, self.belts, self.camera = self._radar.read(), self._belts.read(), self._camera.read()
        self.speed_kmh = self.motion.speed_kmh if self.motion else 0.0

    @property
    def are_usable(self) -> bool:
        """A doubtful input stops the system at once. Its code, if it has one, comes later."""
        motion, radar, brakes = self.motion, self.radar, self.brakes
        return bool(
            motion
            and (
                motion.speed_valid
                and motion.yaw_valid
                and motion.steering_valid
                and motion.acceleration_valid
            )
            and radar
            and not (radar.dirty or radar.fault or radar.axis_off or radar.axis_missing or radar.link_lost)
            and brakes
            and brakes.accepts_requests
        )

    def monitors(self, stored_vehicle_code: Callable[[], float | None]) -> Iterator[Monitor]:
        yield Monitor("C1A02", lambda: self.power and self.power.vehicle_code != stored_vehicle_code(), 1.0)
        yield Monitor("C1A10", lambda: self.radar and self.radar.fault, 0.5)
        yield Monitor("C1A11", lambda: self.radar and self.radar.axis_off, 1.0)
        yield Monitor("C1A14", self._axis_is_missing, 1.0)
        yield Monitor("C1A45", lambda: self.motion and not self.motion.speed_valid, 1.0)
        yield Monitor("C1A46", self._yaw_is_invalid, 1.0)
        yield Monitor("C1A47", lambda: self.motion and not self.motion.steering_valid, 1.0)
        yield Monitor("C1A4A", self._buzzer_has_fault, 0.4, every_s=0.1)
        yield Monitor("C1A50", lambda: self.brakes and not self.brakes.accepts_requests, 1.0)
        yield Monitor("U0100", lambda: self.power is None, 1.0)
        yield Monitor("U0129", lambda: self.brakes is None, 1.0)
        yield Monitor("U0151", lambda: self.belts is None, 1.0)
        yield Monitor("U0235", lambda: self.radar is None, 1.0)
        yield Monitor("U1104", lambda: self.radar and self.radar.link_lost, 0.2, every_s=0.1)
        if self._variant.has_camera:
            yield Monitor("C1AA0", lambda: self.camera and self.camera.fault, 0.5)
            yield Monitor("U023A", lambda: self.camera is None, 1.0)

    def _axis_is_missing(self) -> Verdict:
        return self.radar and self._once_moving(self.radar.axis_missing, _AXIS_JUDGED_FROM_KMH)

    def _yaw_is_invalid(self) -> Verdict:
        """The yaw rate and acceleration sensors are one part."""
        if (motion := self.motion) is None:
            return None
        return self._once_moving(not (motion.yaw_valid and motion.acceleration_valid), _YAW_JUDGED_FROM_KMH)

    def _once_moving(self, fails: bool, from_kmh: float) -> Verdict:
        return None if fails and self.speed_kmh < from_kmh else fails

    def _buzzer_has_fault(self) -> Verdict:
        driver = self.radar if self._variant.radar_drives_buzzer else self.brakes
        return driver and driver.buzzer_fault
