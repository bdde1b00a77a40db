"""The brake controller of the Toyota skid control ECU: one period from sensor values to valve drives."""

from collections.abc import Set

from ecu_sim.control.signals import Control, ControlInputs, ControlOutputs
from ecu_sim.control.stability.arbiter import WheelArbiter
from ecu_sim.control.stability.estimator import MotionEstimator
from ecu_sim.control.stability.steering import SteeringCooperation
from ecu_sim.control.toyota.actuator.accumulator import pump_wanted
from ecu_sim.control.toyota.actuator.driver import ActuatorDriver
from ecu_sim.control.toyota.braking.assist import BrakeAssist
from ecu_sim.control.toyota.braking.hill_start import HillStartAssist, Phase
from ecu_sim.control.toyota.braking.pedal import PedalDemand
from ecu_sim.control.toyota.braking.regeneration import RegenerativeCooperation
from ecu_sim.control.toyota.braking.request import RequestedBraking
from ecu_sim.hydraulics.toyota.design import FULL_PEDAL_MPA
from ecu_sim.physics.parameters import VehicleParameters

_NOTHING: frozenset[Control] = frozenset()
_LEAST_LINE_MPA = 0.03
_SKID_SEVERITY = 0.3


class BrakeController:
    """Fill in `inputs`, call `step` every 10 ms, and read `outputs`."""

    def __init__(self, car: VehicleParameters) -> None:
        self.inputs = ControlInputs()
        self.outputs = ControlOutputs()
        self.motion = MotionEstimator(car)
        self._n_per_mpa = car.brake_n_per_mpa
        self._pedal = PedalDemand()
        self._assist = BrakeAssist()
        self._request = RequestedBraking(car.mass_kg)
        self._hill_start = HillStartAssist(car.mass_kg)
        self._regeneration = RegenerativeCooperation()
        self._arbiter = WheelArbiter(car)
        self._steering = SteeringCooperation()
        self._actuator = ActuatorDriver(self.outputs.solenoids)
        self._at_work = True

    def step(self, permitted: Set[Control]) -> None:
        inputs, outputs, actuator = self.inputs, self.outputs, self._actuator
        outputs.pump = Control.PUMP in permitted and pump_wanted(outputs.pump, inputs.accumulator_mpa)
        by_wire = Control.BY_WIRE in permitted
        actuator.observe(inputs)
        self.motion.update(inputs, actuator.pressures_mpa)
        self._pedal.update(inputs)

        was_at_work = self._at_work
        self._at_work = self._has_work()
        if self._at_work or was_at_work:
            self._control(permitted if by_wire else _NOTHING)
        if not by_wire:
            actuator.switch_off()
        elif self._arbiter.self_braking:
            actuator.brake_single_wheels(inputs, self._arbiter.targets_mpa)
        elif self._hill_start.phase is Phase.RELEASING and not outputs.demand_n:
            actuator.dump()
        elif outputs.demand_n or not actuator.released:
            actuator.brake(inputs, outputs.target_mpa, self._arbiter.targets_mpa)
        else:
            actuator.idle()

    def _has_work(self) -> bool:
        """A standing car with nobody on a pedal needs no control, which keeps a parked simulation fast."""
        inputs = self.inputs
        return bool(
            self.motion.speed_mps
            or self._pedal.pressure_mpa
            or inputs.accelerator
            or inputs.requested_deceleration_mps2
            or self.outputs.demand_n
            or self._steering.torque_nm
            or self._hill_start.phase is not Phase.OFF
        )

    def _control(self, permitted: Set[Control]) -> None:
        inputs, outputs, arbiter = self.inputs, self.outputs, self._arbiter
        outputs.demand_n = demand_n = self._demand_n(permitted)
        calm = not (arbiter.abs.active or arbiter.self_braking or self._assist.active or self._request.urgent)
        self._regeneration.update(inputs, demand_n, calm and Control.REGEN in permitted)
        line_mpa = (demand_n - self._regeneration.expected_n) / self._n_per_mpa
        if arbiter.ebd.active and not self._regeneration.barred:
            line_mpa = min(arbiter.ebd.made_up_mpa(line_mpa), FULL_PEDAL_MPA)
        outputs.target_mpa = line_mpa = line_mpa if line_mpa > _LEAST_LINE_MPA else 0.0
        pressures_mpa = self._actuator.pressures_mpa
        arbiter.update(inputs, self.motion, pressures_mpa, line_mpa, demand_n > 0.0, permitted)
        self._steering.update(arbiter, pressures_mpa)
        self._report()

    def _demand_n(self, permitted: Set[Control]) -> float:
        """Whoever asks for most gets it: the driver, brake assist, hill-start assist or another ECU."""
        inputs, motion, pedal_mpa = self.inputs, self.motion, self._pedal.pressure_mpa
        self._assist.update(
            inputs.master_mpa, motion.speed_mps, inputs.assist_standby, Control.BA in permitted
        )
        self._hill_start.update(inputs, motion, pedal_mpa, Control.HAC in permitted)
        may_trim = not (pedal_mpa or self._arbiter.abs.active)
        self._request.update(inputs, motion, Control.REQUEST in permitted, may_trim)
        if self._assist.active:
            return FULL_PEDAL_MPA * self._n_per_mpa
        wanted_n = max(max(pedal_mpa, self._hill_start.pressure_mpa) * self._n_per_mpa, self._request.force_n)
        return min(wanted_n, FULL_PEDAL_MPA * self._n_per_mpa)

    def _report(self) -> None:
        outputs, arbiter, vsc = self.outputs, self._arbiter, self._arbiter.vsc
        anti_lock = arbiter.abs.active and outputs.demand_n > 0.0
        outputs.regen_request_n = self._regeneration.request_n
        outputs.drive_limit_n = arbiter.drive_limit_n
        outputs.steering_assist_nm = self._steering.torque_nm
        outputs.stop_lights = self._hill_start.active or self._request.force_n > 0.0
        outputs.slip_indicator = anti_lock or arbiter.self_braking or self._hill_start.active
        outputs.beeps = self._hill_start.beeps
        outputs.skidding = vsc.active and (outputs.skidding or vsc.severity > _SKID_SEVERITY)
        outputs.sudden_braking = self._assist.emergency
        outputs.front_skid, outputs.rear_skid = vsc.front_skid, vsc.rear_skid
        outputs.speed_mps = self.motion.speed_mps
        outputs.active.clear()
        for control, acting in (
            (Control.BY_WIRE, outputs.demand_n),
            (Control.REGEN, outputs.regen_request_n),
            (Control.ABS, anti_lock),
            (Control.EBD, arbiter.ebd.active),
            (Control.BA, self._assist.active),
            (Control.TRC, arbiter.trc.active),
            (Control.VSC, vsc.active),
            (Control.HAC, self._hill_start.active),
            (Control.REQUEST, self._request.force_n),
        ):
            if acting:
                outputs.active.add(control)
