"""N47-5: senses, then the controller or an active test, then outputs and messages."""

from collections.abc import Mapping

from ecu_sim.car.clock import TICK_S
from ecu_sim.car.sim_car import SimCar
from ecu_sim.control.mercedes.controller import EspController
from ecu_sim.control.signals import Control
from ecu_sim.ecus.base.ecu import Ecu, Reader, Utility
from ecu_sim.ecus.esp import active_tests, data_list
from ecu_sim.ecus.esp.adaptation import SensorAdaptation, SteeringInitialisation, YawTestDrive
from ecu_sim.ecus.esp.cluster import EspLamps
from ecu_sim.ecus.esp.discs import DiscTemperatures
from ecu_sim.ecus.esp.fail_safe import CONTROLS, MOTION_CODES, lost_controls
from ecu_sim.ecus.esp.hardware import TractionUnit
from ecu_sim.ecus.esp.monitors import all_monitors
from ecu_sim.ecus.esp.senses import EspSenses
from ecu_sim.ecus.messages import NO_DRIVE_LIMIT_N, DriveRequest, Lamp
from ecu_sim.ecus.power.ecu import vehicle_code

_SLOW_TICKS = 5
_SLOW_S = _SLOW_TICKS * TICK_S
_NO_LIMIT = DriveRequest(NO_DRIVE_LIMIT_N, 0.0, 0.0)
_BLINKING_FOR = frozenset({Control.ABS, Control.TRC, Control.VSC})


class EspEcu(Ecu):
    name = "esp"
    software_number = "SIM-ESP-01"
    freeze_frame_signals = data_list.FREEZE_FRAME

    def __init__(self, car: SimCar) -> None:
        super().__init__(car)
        self.parameters = car.chassis.parameters
        self.vehicle_code = vehicle_code(car.vin)
        self.unit = car.part(TractionUnit)
        self.memory_is_sound = True
        self.senses = EspSenses(car, self.port, self.learned)
        self.controller = EspController(self.parameters)
        self.discs = DiscTemperatures(self.parameters)
        self.steering_initialisation = SteeringInitialisation(self)
        self.adaptation = SensorAdaptation(self)
        self.test_drive = YawTestDrive(self)
        self.lost: frozenset[Control] = frozenset()
        self.lamps = EspLamps(Lamp.OFF, Lamp.OFF, Lamp.OFF, Lamp.OFF)
        self._fitted = self._permitted = frozenset(c for c in CONTROLS if c.value not in car.without)
        self._cooled_at_s = 0.0
        self.tests.update(dict.fromkeys(active_tests.TESTS, lambda: self.senses.is_standing))
        self.utilities["sensor-adaptation"] = Utility(self.adaptation.start)
        self.utilities["test-drive"] = Utility(self.test_drive.start, self.test_drive.stop)
        self.monitors.add(*all_monitors(self))

    @property
    def works_the_booster(self) -> bool:
        return self.controller.works_the_booster or bool(self.forced)

    def data_list(self) -> Mapping[str, Reader]:
        return data_list.readers(self)

    def on_power_up(self) -> None:
        self.controller = EspController(self.parameters)
        self.senses.inputs, self.senses.driver = self.controller.inputs, self.controller.driver
        self.senses.read()

    def on_power_down(self) -> None:
        self.unit.wanted_drives = active_tests.forced_drives(())
        self.senses.stop_lamps.drive_k55(False)
        self.adaptation.reset()
        self.test_drive.stop()

    def on_codes_changed(self) -> None:
        self.lost = lost_controls(self.dtcs.current)
        self._permitted = self._fitted - self.lost
        self.senses.trusts_inertial = MOTION_CODES.isdisjoint(self.dtcs.current)

    def control(self) -> None:
        senses, controller = self.senses, self.controller
        senses.read()
        controller.step(self._permitted if senses.pressure_readable else frozenset())
        suppresses = controller.suppresses_stop_lamps
        if self.forced:  # through the controller, whose estimates must follow what a test does to the fluid
            controller.drives[:] = active_tests.forced_drives(self.forced)
            suppresses = active_tests.K55_TEST in self.forced
        self.unit.wanted_drives = controller.drives
        senses.stop_lamps.drive_k55(suppresses)
        limit_n = controller.drive_limit_n
        self.port.send(DriveRequest(limit_n, 0.0, 0.0) if limit_n < NO_DRIVE_LIMIT_N else _NO_LIMIT)
        if self.clock.ticks % _SLOW_TICKS == 0:
            self._do_the_slow_work()

    def _do_the_slow_work(self) -> None:
        self.steering_initialisation.watch()
        self.adaptation.watch()
        self.test_drive.watch(_SLOW_S)
        self.discs.heat(_SLOW_S, self.controller.pressures_mpa, self.senses.inputs.wheel_speeds_mps)
        self.discs.cool(self.clock.time_s - self._cooled_at_s)
        self._cooled_at_s = self.clock.time_s
        self.lamps = self._choose_lamps()
        self.port.send(self.lamps)

    def _choose_lamps(self) -> EspLamps:
        lost, senses = self.lost, self.senses
        at_work = not _BLINKING_FOR.isdisjoint(self.controller.active)
        lamps = {
            "abs": Lamp.when(Control.ABS in lost),
            "brake": Lamp.when(Control.EBD in lost or senses.inputs.parking_brake),
            "bas-esp": Lamp.when(lost),
            "esp": Lamp.BLINKING if at_work else Lamp.when(senses.driver.esp_off),
        }
        return EspLamps(*(Lamp.BLINKING if f"{name}-lamp" in self.forced else lamps[name] for name in lamps))
