"""The power steering unit. It adds the torque that the skid control unit asks for."""

from collections.abc import Mapping

from ecu_sim.car.controls import Ignition
from ecu_sim.car.design import System
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import Ecu, Reader
from ecu_sim.ecus.base.monitors import Monitor
from ecu_sim.ecus.messages import DriveRequest, SteeringStatus, VehicleMotion
from ecu_sim.faults.fault import Fault, wiring

_MOST_ASSIST_NM = 4.0
_STOPPING_CODES = frozenset({"C1511", "C1524", "C1552"})

# The torque in the column, and the motor current that helps with it.
_NM_PER_DEG = 0.006
_NM_PER_MPS2 = 0.4
_AMPS_PER_NM = 6.0


class EpsEcu(Ecu):
    """Beside the usual circuits it has `eps-torque-sensor` and `eps-motor`."""

    name = "eps"
    software_number = "SIM-EPS-0100"
    freeze_frame_signals = ("vehicle_speed", "supply_voltage", "steering_torque", "motor_current", "assist")

    def __init__(self, car: SimCar) -> None:
        self.assist_nm = 0.0  # at the steering wheel, beyond the ordinary assistance
        self._stopped = False
        super().__init__(car)
        self._chassis = car.chassis
        self._torque_sensor = car.circuit("eps-torque-sensor")
        motor = car.circuit("eps-motor")
        self._request = self.port.inbox(DriveRequest)
        self._motion = self.port.inbox(VehicleMotion)
        self.monitors.add(
            Monitor("C1511", lambda: not self._torque_sensor.intact, 0.5),
            Monitor("C1524", lambda: not motor.intact, 0.5),
            Monitor("C1541", self._speed_is_invalid, 1.0, second_hand=True),
            Monitor("C1552", lambda: self.battery.voltage_v < 9.5, 2.0),
            Monitor("U0129", self._motion.is_missing, 1.0),
        )

    def on_codes_changed(self) -> None:
        self._stopped = not _STOPPING_CODES.isdisjoint(self.dtcs.current)

    def on_power_down(self) -> None:
        self.assist_nm = 0.0

    def control(self) -> None:
        request = self._request.read()
        if request and request.steering_assist_nm and self._is_assisting():
            self.assist_nm = min(max(request.steering_assist_nm, -_MOST_ASSIST_NM), _MOST_ASSIST_NM)
        else:
            self.assist_nm = 0.0
        if self.clock.ticks % 5 == 1:
            self.port.send(SteeringStatus(self.assist_nm, self._stopped))

    def _is_assisting(self) -> bool:
        return self._controls.ignition is Ignition.READY and not self._stopped

    def _speed_is_invalid(self) -> bool | None:
        motion = self._motion.read()
        return None if motion is None else not motion.speed_valid

    def _torque_nm(self) -> float:
        if not self._torque_sensor.intact:
            return 0.0
        return self._controls.steering_deg * _NM_PER_DEG + self._chassis.lateral_mps2 * _NM_PER_MPS2

    def data_list(self) -> Mapping[str, Reader]:
        return {
            "vehicle_speed": lambda: motion.speed_kmh if (motion := self._motion.read()) else 0.0,
            "supply_voltage": lambda: self.battery.voltage_v,
            "steering_torque": self._torque_nm,
            "motor_current": lambda: (
                (self._torque_nm() + self.assist_nm) * _AMPS_PER_NM * self._is_assisting()
            ),
            "assist": self._is_assisting,
            "cooperative_torque": lambda: self.assist_nm,
        }


_FAULTS = (
    Fault("eps-silent", "The power steering ECU has lost its supply.", "EPS fuse", wiring("eps-supply")),
    Fault(
        "eps-torque-sensor-open",
        "A wire of the steering torque sensor is broken.",
        "steering column torque sensor",
        wiring("eps-torque-sensor"),
    ),
    Fault(
        "eps-motor-open",
        "The power steering motor is unplugged.",
        "power steering motor",
        wiring("eps-motor"),
    ),
)

STEERING = System(lambda car: car.add(EpsEcu(car)), (SteeringStatus,), _FAULTS)
