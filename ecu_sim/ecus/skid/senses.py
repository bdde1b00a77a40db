"""All that the skid control unit knows of the car: its sensors' readings, with the zero points applied."""

from ecu_sim.car.network import Port
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.motion_senses import MotionSenses
from ecu_sim.ecus.messages import ClearanceRequest, SupportRequest
from ecu_sim.ecus.skid import memory
from ecu_sim.ecus.skid.hardware import StopLights
from ecu_sim.hydraulics.toyota.design import LINEAR_OPENING_A
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics
from ecu_sim.sensors.analogue import (
    PRESSURE_ZERO_V,
    STROKE_V_PER_MM,
    SUPPLY_V,
    PressureSensor,
    StrokeSensor,
    is_in_range,
    pressure_of,
)

_STROKE_SUM_TOLERANCE_V = 0.3
_STROKE_DEAD_BAND_MM = 0.3
_ASSUMED_ACCUMULATOR_MPA = 18.0


class Senses(MotionSenses):
    def __init__(self, car: SimCar, port: Port, learned: dict[str, float]) -> None:
        super().__init__(car, port, learned)
        self.trusts_stroke = True  # the fail-safe takes this away
        self.master_sensor = PressureSensor(car, "master-pressure-sensor")
        self.wheel_cylinder_sensor = PressureSensor(car, "wheel-pressure-sensor")
        self.accumulator_sensor = PressureSensor(car, "accumulator-sensor")
        self.master_v = self.wheel_cylinder_v = self.accumulator_v = PRESSURE_ZERO_V
        self.stroke_v = self.stroke_2_v = 0.0
        self.pressures_readable = self.accumulator_readable = self.stroke_readable = True
        self.pedal_pressed = False
        self.support: SupportRequest | None = None
        self.ig1_drop_v = 0.0  # in the unit's own feed
        self.ig2 = car.circuit("skid-ig2")
        self.reservoir_switch = car.circuit("reservoir-switch")

        self._controls, self._battery = car.controls, car.battery
        self._hydraulics = car.part(BrakeHydraulics)
        self._stroke_sensor = car.part(StrokeSensor)
        self._stop_lights = car.part(StopLights)
        self._support, self._clearance = port.inbox(SupportRequest), port.inbox(ClearanceRequest)

    @property
    def is_pedal_free(self) -> bool:
        return not self.pedal_pressed and self.inputs.master_mpa < 0.1

    @property
    def fluid_low(self) -> bool:
        return self._hydraulics.supply.fluid_low or not self.reservoir_switch.intact

    @property
    def ig1_v(self) -> float:
        return self._battery.voltage_v - self.ig1_drop_v

    def read(self) -> None:
        super().read()
        self._read_hydraulics()
        self._read_pedals()
        self._read_other_units()

    def _read_hydraulics(self) -> None:
        inputs, hydraulics = self.inputs, self._hydraulics
        self.master_v = master_v = self.master_sensor.read_v(hydraulics.master_mpa)
        self.wheel_cylinder_v = wheel_v = self.wheel_cylinder_sensor.read_v(hydraulics.front_gallery_mpa)
        self.accumulator_v = accumulator_v = self.accumulator_sensor.read_v(hydraulics.supply.pressure_mpa)
        master_readable = is_in_range(master_v)
        self.pressures_readable = master_readable and is_in_range(wheel_v)
        self.accumulator_readable = readable = is_in_range(accumulator_v)
        inputs.master_mpa = pressure_of(master_v) if master_readable else 0.0
        inputs.wheel_cylinder_mpa = pressure_of(wheel_v)
        inputs.accumulator_mpa = pressure_of(accumulator_v) if readable else _ASSUMED_ACCUMULATOR_MPA
        inputs.sla_opening_a = self._learned.get(memory.SLA_OPENING, LINEAR_OPENING_A)
        inputs.slr_opening_a = self._learned.get(memory.SLR_OPENING, LINEAR_OPENING_A)

    def _read_pedals(self) -> None:
        inputs = self.inputs
        self.pedal_pressed = self._stop_lights.switch_on
        inputs.parking_brake = self._controls.parking_brake
        first_v, second_v = self._stroke_sensor.read_v(self._hydraulics.booster.stroke_mm)
        self.stroke_v, self.stroke_2_v = first_v, second_v
        self.stroke_readable = abs(first_v + second_v - SUPPLY_V) < _STROKE_SUM_TOLERANCE_V
        zero_v = self._learned.get(memory.STROKE_ZERO)
        if zero_v is None or not (self.stroke_readable and self.trusts_stroke):
            inputs.pedal_stroke_mm = None
        else:
            # A wrong zero point must not apply the brakes, so a second sign of the foot is needed.
            stroke_mm = (first_v - zero_v) / STROKE_V_PER_MM
            inputs.pedal_stroke_mm = (
                0.0 if stroke_mm < _STROKE_DEAD_BAND_MM or self.is_pedal_free else stroke_mm
            )

    def _read_other_units(self) -> None:
        inputs = self.inputs
        self.support = support = self._support.read()
        clearance = self._clearance.read()
        ahead_mps2 = support.deceleration_mps2 if support else 0.0
        parking_mps2 = clearance.deceleration_mps2 if clearance else 0.0
        inputs.requested_deceleration_mps2 = ahead_mps2 if ahead_mps2 > parking_mps2 else parking_mps2
        inputs.request_urgent = parking_mps2 > 0.0 or (support is not None and support.pre_crash)
        inputs.assist_standby = support is not None and support.assist_standby
