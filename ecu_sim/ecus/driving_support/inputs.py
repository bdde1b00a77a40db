"""What the driving support unit hears from the other units, and its monitors of them."""

from collections.abc import Callable, Iterator

from ecu_sim.car.network import Inbox, M, Port
from ecu_sim.ecus.base.monitors import Monitor, Verdict
from ecu_sim.ecus.driving_support.messages import BeltStatus, CameraReport, RadarReport
from ecu_sim.ecus.driving_support.variants import Variant
from ecu_sim.ecus.messages import BrakeStatus, PowerStatus, VehicleMotion

_YAW_JUDGED_FROM_KMH = 5.0
_AXIS_JUDGED_FROM_KMH = 10.0
_OF_THE_BRAKES = ("C1A45", "C1A46", "C1A47", "C1A50")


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
        motion, radar, brakes = self._motion, self._radar, self._brakes
        yield _of(self._power, "C1A02", lambda power: power.vehicle_code != stored_vehicle_code())
        yield _of(radar, "C1A10", lambda report: report.fault, 0.5)
        yield _of(radar, "C1A11", lambda report: report.axis_off)
        yield _of(
            radar, "C1A14", lambda report: self._once_moving(report.axis_missing, _AXIS_JUDGED_FROM_KMH)
        )
        yield _of(radar, "U1104", lambda report: report.link_lost, 0.2)
        yield _of(motion, "C1A45", lambda report: not report.speed_valid)
        yield _of(motion, "C1A46", self._yaw_is_invalid)
        yield _of(motion, "C1A47", lambda report: not report.steering_valid)
        yield _of(brakes, "C1A50", lambda status: not status.accepts_requests)
        if self._variant.radar_drives_buzzer:
            yield _of(radar, "C1A4A", lambda report: report.buzzer_fault, 0.4)
        else:
            yield _of(brakes, "C1A4A", lambda status: status.buzzer_fault, 0.4)
        yield Monitor("U0100", self._power.is_missing, 1.0)
        yield Monitor("U0129", brakes.is_missing, 1.0)
        yield Monitor("U0151", self._belts.is_missing, 1.0)
        yield Monitor("U0235", radar.is_missing, 1.0)
        if self._variant.has_camera:
            yield _of(self._camera, "C1AA0", lambda report: report.fault, 0.5)
            yield Monitor("U023A", self._camera.is_missing, 1.0)

    def _yaw_is_invalid(self, motion: VehicleMotion) -> Verdict:
        """The yaw rate and acceleration sensors are one part."""
        return self._once_moving(not (motion.yaw_valid and motion.acceleration_valid), _YAW_JUDGED_FROM_KMH)

    def _once_moving(self, fails: bool, from_kmh: float) -> Verdict:
        return None if fails and self.speed_kmh < from_kmh else fails


def _of(inbox: Inbox[M], code: str, check: Callable[[M], Verdict], detect_s: float = 1.0) -> Monitor:
    """A monitor of what a message says, which cannot judge while its sender is silent."""

    def judge() -> Verdict:
        return None if (message := inbox.read()) is None else check(message)

    return Monitor(code, judge, detect_s, second_hand=code in _OF_THE_BRAKES)
