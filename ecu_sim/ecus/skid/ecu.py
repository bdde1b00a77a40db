"""The skid control unit: senses, then the controller or a service mode, then outputs and messages."""

from collections.abc import Mapping
from math import inf

from ecu_sim.car.sim_car import SimCar
from ecu_sim.control.signals import ALL_CONTROLS, Control
from ecu_sim.control.toyota.controller import BrakeController
from ecu_sim.ecus.base.ecu import Ecu, Reader
from ecu_sim.ecus.power.powertrain import Powertrain
from ecu_sim.ecus.skid import broadcast, data_list
from ecu_sim.ecus.skid.fail_safe import MANUAL_BRAKING, FailSafe, fail_safe_for
from ecu_sim.ecus.skid.hardware import BrakeActuator, SkidBuzzer, StopLights
from ecu_sim.ecus.skid.lamps import Lamps
from ecu_sim.ecus.skid.monitors.electrical import electrical_monitors
from ecu_sim.ecus.skid.monitors.hydraulic import hydraulic_monitors
from ecu_sim.ecus.skid.monitors.learning import learning_monitors
from ecu_sim.ecus.skid.monitors.motion import motion_monitors
from ecu_sim.ecus.skid.monitors.wheels import wheel_monitors
from ecu_sim.ecus.skid.senses import Senses
from ecu_sim.ecus.skid.service import active_tests
from ecu_sim.ecus.skid.service.modes import Mode, Service
from ecu_sim.ecus.skid.service.steering_zero import SteeringZero
from ecu_sim.hydraulics.toyota.design import SLA, SOLENOIDS

SLOW_TICKS = 5  # lamps, modes and what is permitted are worked out this seldom

_INITIAL_CHECK_S = 1.8  # long enough to see a welded main relay
_LOW_PRESSURE_MPA = 12.45
_RECOVERED_MPA = 14.62
_BLIND_PUMPING_S = 2.0
_WELDED_RELAY_CODES = ("C1312", "C1314")
_SWITCHED_OFF = frozenset({Control.TRC, Control.VSC})


class SkidEcu(Ecu):
    name = "skid"
    software_number = "SIM-SKID-0100"
    freeze_frame_signals = data_list.FREEZE_FRAME

    def __init__(self, car: SimCar) -> None:
        super().__init__(car)
        self.parameters = car.chassis.parameters
        self.is_in_hybrid = bool(car.part(Powertrain).rating.regen_n)
        self.actuator = car.part(BrakeActuator)
        self.stop_lights = car.part(StopLights)
        self.buzzer = car.part(SkidBuzzer)
        self.memory_is_sound = True
        self.senses = Senses(car, self.port, self.learned)
        self.controller = BrakeController(self.parameters)
        self.fail_safe = FailSafe()
        self.permitted = MANUAL_BRAKING
        self.pressure_low = False
        self.vsc_off = False
        self.service = Service(self, car.controls)
        self.steering_zero = SteeringZero(self)
        self.lamps = Lamps(self, car.controls)
        self._fitted = frozenset(control for control in ALL_CONTROLS if control.value not in car.without)
        self._in_initial_check = True
        self.fluid_drawn_s = -inf  # when the accumulator last fed the brakes or the booster
        car.controls.switches["vsc-off"] = False
        active_tests.register(self)
        for monitors in (
            electrical_monitors,
            hydraulic_monitors,
            wheel_monitors,
            motion_monitors,
            learning_monitors,
        ):
            self.monitors.add(*monitors(self))

    def data_list(self) -> Mapping[str, Reader]:
        return data_list.readers(self, self._controls)

    def on_power_up(self) -> None:
        self.controller = BrakeController(self.parameters)
        self.senses.inputs = self.controller.inputs
        self._in_initial_check = True
        self.senses.read()
        self.steering_zero.start_trip()
        self.service.power_up()
        self._supervise()

    def on_power_down(self) -> None:
        self.service.power_down()
        self.lamps.silence()
        self.monitors.settle()
        actuator = self.actuator
        for relay in (*actuator.main_relays, *actuator.motor_relays):
            relay.driven = False
        actuator.wanted_drives = [0.0] * len(SOLENOIDS)
        actuator.is_supervised = self.stop_lights.relay_driven = self.buzzer.driven = False

    def on_codes_changed(self) -> None:
        self.fail_safe = safe = fail_safe_for(self.dtcs.current)
        self.senses.trusts_inertial = safe.yaw_valid and safe.acceleration_valid and safe.steering_valid
        self.senses.trusts_stroke = safe.stroke_valid

    def control(self) -> None:
        senses, phase = self.senses, self.clock.ticks % SLOW_TICKS
        senses.read()
        if self._in_initial_check and self._initial_check_ends():
            self._in_initial_check = False
            self._supervise()
        elif phase == 0:
            self._supervise()
        elif phase == 1:
            self.steering_zero.watch()
            self.service.watch()
        elif phase == 2:
            self.port.send(self.lamps.update())
        self.controller.step(self.permitted if senses.pressures_readable else self.permitted & MANUAL_BRAKING)
        self._drive_outputs()
        broadcast.send(self)

    def _initial_check_ends(self) -> bool:
        """The main relays start open, to be checked. Anybody who needs the brakes cuts that short."""
        senses = self.senses
        return (
            self.uptime_s > _INITIAL_CHECK_S
            or senses.pedal_pressed
            or not senses.is_standing
            or bool(self.forced)
        )

    def _supervise(self) -> None:
        threshold_mpa = _RECOVERED_MPA if self.pressure_low else _LOW_PRESSURE_MPA
        self.pressure_low = self.senses.inputs.accumulator_mpa < threshold_mpa
        self.vsc_off = self._controls.switches["vsc-off"]
        permitted = self._fitted - self.fail_safe.lost if self.fail_safe.lost else self._fitted
        if (
            self.pressure_low
            or self._in_initial_check
            or self.service.has_the_valves
            or self._tests_the_valves()
        ):
            permitted &= MANUAL_BRAKING
        elif self.vsc_off or self.service.mode is Mode.TEST:
            permitted -= _SWITCHED_OFF
        self.permitted = permitted

        actuator = self.actuator
        actuator.is_supervised = Control.PUMP in permitted
        for number, (relay, welded) in enumerate(
            zip(actuator.main_relays, _WELDED_RELAY_CODES, strict=True), 1
        ):
            held_open = welded in self.dtcs.current or f"main-relay-{number}" in self.forced
            relay.driven = not (self._in_initial_check or held_open)

    def _tests_the_valves(self) -> bool:
        return bool(self.forced) and active_tests.has_the_valves(self.forced)

    def _drive_outputs(self) -> None:
        outputs, actuator, senses = self.controller.outputs, self.actuator, self.senses
        drives, pump = outputs.solenoids, outputs.pump
        if actuator.wanted_drives[SLA] or not senses.is_pedal_free:
            self.fluid_drawn_s = self.clock.time_s
        if not senses.accumulator_readable:  # pump whenever fluid is drawn; the relief valve sets the limit
            pump = self.clock.time_s - self.fluid_drawn_s < _BLIND_PUMPING_S
        if self.service.mode is not Mode.NORMAL:
            drives, pump = self.service.drive(drives, pump)
        actuator.wanted_drives = drives
        first, second, backup = actuator.motor_relays
        first.driven = second.driven = pump
        if actuator.is_supervised:
            backup.driven = False
        self.stop_lights.relay_driven = outputs.stop_lights
        self.buzzer.driven = self.lamps.pressure_alarm or (
            senses.support is not None and senses.support.buzzer
        )
        if outputs.beeps:
            self.lamps.beep(outputs.beeps)
        if self.forced:
            active_tests.drive(self)
