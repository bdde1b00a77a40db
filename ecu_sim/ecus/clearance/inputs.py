"""What the clearance warning unit is told by other nodes, and the monitors of that and of its sensors."""

from collections.abc import Callable, Iterator
from functools import partial

from ecu_sim.car.electrics import Wire
from ecu_sim.car.network import Port
from ecu_sim.ecus.base.monitors import Monitor, Verdict
from ecu_sim.ecus.clearance.messages import MenuSelection
from ecu_sim.ecus.messages import BrakeStatus, PowerStatus, SupportRequest, VehicleMotion
from ecu_sim.sensors.parking.climate import ClimateReport
from ecu_sim.sensors.parking.rear_view import BlindSpotLeft, BlindSpotRight, RearCameraReport
from ecu_sim.sensors.parking.sonar import End, Sonar, Sonars

_SENSOR_CODES = {
    "fl": "C1AE1",
    "flc": "C1AE2",
    "frc": "C1AE3",
    "fr": "C1AE4",
    "rl": "C1AE6",
    "rlc": "C1AE7",
    "rrc": "C1AE8",
    "rr": "C1AE9",
}
_LINE_CODES = {"flc": "C1AEC", "rlc": "C1AED"}  # by a sensor on that line

# Failure types.
_SHORT_TO_GROUND, _OPEN, _NOT_CALIBRATED, _MISALIGNED = 0x11, 0x13, 0x54, 0x78
_INVALID, _MISSING, _INTERNAL = 0x86, 0x87, 0x96


def _monitor(code: str, failure_type: int, check: Callable[[], Verdict], detect_s: float = 0.5) -> Monitor:
    """A fault that another unit reports leaves its history there, and none here."""
    return Monitor(code, check, detect_s, 0.5, failure_type, failure_type != _INVALID, every_s=0.25)


class ClearanceInputs:
    def __init__(self, port: Port, sonars: Sonars) -> None:
        self.motion, self.brakes = port.inbox(VehicleMotion), port.inbox(BrakeStatus)
        self.power, self.support = port.inbox(PowerStatus), port.inbox(SupportRequest)
        self.menu, self.climate = port.inbox(MenuSelection), port.inbox(ClimateReport)
        self.radar_lh, self.radar_rh = port.inbox(BlindSpotLeft), port.inbox(BlindSpotRight)
        self.camera = port.inbox(RearCameraReport)
        self._sonars = sonars
        self._front_line_passed = True

    def check_front_line(self) -> None:
        """At start-up only. A break after that shows as four silent sensors."""
        self._front_line_passed = self._sonars.at["flc"].line.intact

    def monitors(self) -> Iterator[Monitor]:
        for position, code in _SENSOR_CODES.items():
            sonar = self._sonars.at[position]
            yield _monitor(code, _OPEN, partial(self._is_silent, sonar))
            yield _monitor(code, _INTERNAL, partial(self._does_not_ring, sonar))
        for position, code in _LINE_CODES.items():
            for failure_type, wire in (_OPEN, Wire.OPEN), (_SHORT_TO_GROUND, Wire.SHORT_TO_GROUND):
                yield _monitor(code, failure_type, partial(self._line_is, self._sonars.at[position], wire))
        yield _monitor(
            "C1625", _INVALID, lambda: not it.steering_valid if (it := self.motion.read()) else None
        )
        yield _monitor("C1646", _INVALID, self._brakes_have_fault)
        yield _monitor("C1647", _INVALID, self._inertial_sensor_has_fault)
        yield _monitor("C1652", _INVALID, lambda: it.fault if (it := self.climate.read()) else None)
        yield _monitor(
            "C1A4B", _INVALID, lambda: it.stop_light_relay_fault if (it := self.brakes.read()) else None
        )
        yield _monitor("C1AF7", _INTERNAL, partial(self._a_radar_reports, "fault"))
        yield _monitor("C1AF9", _NOT_CALIBRATED, partial(self._a_radar_reports, "axis_unchecked"))
        yield _monitor("C1AFA", _MISALIGNED, partial(self._a_radar_reports, "axis_off"))
        for code, inbox in (
            ("U0129", self.brakes),
            ("U0155", self.menu),
            ("U0164", self.climate),
            ("U0232", self.radar_lh),
            ("U0233", self.radar_rh),
            ("U0264", self.camera),
            ("U0293", self.power),
        ):
            yield _monitor(code, _MISSING, inbox.is_missing, 1.0)

    def _line_is(self, sonar: Sonar, wire: Wire) -> bool:
        return sonar.line.state is wire and not (sonar.end is End.FRONT and self._front_line_passed)

    def _is_silent(self, sonar: Sonar) -> Verdict:
        if not sonar.line.intact and self._line_is(sonar, sonar.line.state):
            return None
        return not sonar.answers

    def _does_not_ring(self, sonar: Sonar) -> Verdict:
        return not sonar.ring_ms if sonar.answers else None

    def _brakes_have_fault(self) -> Verdict:
        brakes, motion = self.brakes.read(), self.motion.read()
        if brakes is None or motion is None or brakes.stop_light_relay_fault:
            return None
        return not (brakes.accepts_requests and motion.speed_valid)

    def _inertial_sensor_has_fault(self) -> Verdict:
        """The yaw rate and acceleration sensors are one part."""
        motion = self.motion.read()
        return not (motion.acceleration_valid and motion.yaw_valid) if motion else None

    def _a_radar_reports(self, flag: str) -> Verdict:
        lh, rh = self.radar_lh.read(), self.radar_rh.read()
        return any(report and getattr(report, flag) for report in (lh, rh)) or (False if lh and rh else None)
