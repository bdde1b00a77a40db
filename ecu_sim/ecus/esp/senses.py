"""All that N47-5 knows of the car."""

from ecu_sim.car.network import Port
from ecu_sim.car.sim_car import SimCar
from ecu_sim.control.mercedes.controller import DriverInputs
from ecu_sim.ecus.base.motion_senses import MotionSenses
from ecu_sim.ecus.esp import memory
from ecu_sim.ecus.esp.hardware import TRAVEL_V_PER_MM, BoosterSensors, StopLampCircuit
from ecu_sim.sensors.analogue import is_in_range, pressure_of

ESP_OFF_SWITCH = "esp-off"


class EspSenses(MotionSenses):
    def __init__(self, car: SimCar, port: Port, learned: dict[str, float]) -> None:
        super().__init__(car, port, learned)
        self.driver = DriverInputs()
        self.pressure_v = self.travel_v = 0.0
        self.pressure_readable = self.travel_readable = True
        self.booster = car.part(BoosterSensors)
        self.stop_lamps = car.part(StopLampCircuit)
        self._controls = car.controls
        car.controls.switches[ESP_OFF_SWITCH] = False

    @property
    def is_pedal_free(self) -> bool:
        return not self.driver.release_switch and self.inputs.master_mpa < 0.05

    def read(self) -> None:
        super().read()
        inputs, driver = self.inputs, self.driver
        self.pressure_v, self.travel_v = pressure_v, travel_v = self.booster.read_v()
        self.pressure_readable, self.travel_readable = is_in_range(pressure_v), is_in_range(travel_v)
        inputs.master_mpa = pressure_of(pressure_v) if self.pressure_readable else 0.0
        inputs.parking_brake = self._controls.parking_brake
        zero_v = self._learned.get(memory.TRAVEL_ZERO, travel_v)
        driver.travel_mm = (travel_v - zero_v) / TRAVEL_V_PER_MM if self.travel_readable else 0.0
        driver.release_switch = self.booster.release_switch
        driver.esp_off = self._controls.switches[ESP_OFF_SWITCH]
