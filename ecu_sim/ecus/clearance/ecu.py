"""The clearance warning unit. It sounds the parking buzzers, and asks the drive and the brakes to act."""

from collections.abc import Mapping, Sequence
from functools import partial
from math import inf

from ecu_sim.car.controls import Lever
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import Ecu, Reader
from ecu_sim.ecus.clearance.buzzers import ClearanceBuzzer, beeps_now
from ecu_sim.ecus.clearance.hazards import Course, Hazard, Source, nearest_ranges_m
from ecu_sim.ecus.clearance.inputs import ClearanceInputs
from ecu_sim.ecus.clearance.messages import CYCLE_TICKS, ClearanceStatus, Health, Phase
from ecu_sim.ecus.clearance.support_brake import Driving, SupportBrake
from ecu_sim.physics.parameters import KMH_PER_MPS
from ecu_sim.sensors.parking.sonar import POSITIONS, Echo, End, Sonars, sound_mps

_ENDS = {Lever.D: End.FRONT, Lever.R: End.REAR}
_PINGS_BELOW_KMH = 20.0
_BUZZERS_UP_TO_KMH = 15.0
_DIRTY_ABOVE_MS = 2.0
_DIRT_CHECK_TICKS = 10 * CYCLE_TICKS
_ASSUMED_AIR_C = 20.0
_NO_ECHO_CM = 510.0
_CHIME_S, _MALFUNCTION_TONE_S = 0.12, 1.0


class ClearanceEcu(Ecu):
    name = "clearance"
    software_number = "SIM-CLEAR-0100"
    freeze_frame_signals = (
        *("vehicle_speed", "shift_position", "steering_angle", "accelerator", "stop_light_switch"),
        *("supply_voltage", "outside_temperature"),
        *(f"ring_time_{position}" for position in POSITIONS),
    )

    def __init__(self, car: SimCar) -> None:
        super().__init__(car)
        self.buzzers = {end: ClearanceBuzzer(car, end) for end in End}
        self._car = car.chassis.parameters
        self._sonars = car.part(Sonars)
        self._inputs = ClearanceInputs(self.port, self._sonars)
        self._may_act = "pksb" not in car.without
        self.monitors.add(*self._inputs.monitors())
        for test in "front-buzzer", "rear-buzzer", "meter-buzzer", "pksb-off-indicator":
            self.tests[test] = lambda: self._driving.speed_kmh < 1.0
        self.on_power_down()

    def on_power_up(self) -> None:
        self._inputs.check_front_line()

    def on_power_down(self) -> None:
        self.brake = SupportBrake()
        self.status = ClearanceStatus()
        self._request = self.brake.request
        self._driving = Driving(Lever.P, 0.0)
        self._end = End.FRONT
        self._ranges_m: dict[str, float] = {}
        self._hazards: Sequence[Hazard] = ()
        self._has_dirty_sensor = False
        self._chime_until_s = 0.0
        for buzzer in self.buzzers.values():
            buzzer.driven = False

    def control(self) -> None:
        ticks = self.clock.ticks
        if ticks % CYCLE_TICKS == 1:
            self._cycle()
        if ticks % 2:
            self.port.send(self._request)

    def _cycle(self) -> None:
        if menu := self._inputs.menu.read():
            self.brake.select(menu.selection)
        is_usable = self._read_driving()
        self._look()
        health = self._health()
        if is_usable and self._may_act and not health:
            self.brake.update(self._driving, self._hazards)
        else:
            self.brake.suspend()
        self._request = self.brake.request
        self._sound_buzzers()
        self._report(health)

    def _read_driving(self) -> bool:
        """Whether the messages can be acted on. A code, if there is to be one, comes later."""
        inputs = self._inputs
        motion, brakes, power = inputs.motion.read(), inputs.brakes.read(), inputs.power.read()
        support = inputs.support.read()
        self._driving = driving = Driving(
            power.lever if power else Lever.P,
            motion.speed_kmh if motion else 0.0,
            power.accelerator if power else 0.0,
            brakes is not None and brakes.pedal_pressed,
            support is not None and support.pre_crash,
        )
        self._end = _ENDS.get(driving.lever, self._end)
        return bool(power and brakes and brakes.accepts_requests and motion and motion.steering_valid)

    def _look(self) -> None:
        echoes = self._sonars.ping() if self._driving.speed_kmh < _PINGS_BELOW_KMH else {}
        if echoes or self._driving.lever is Lever.R:
            speed_of_sound_mps = sound_mps(self._outside_c())
            self._ranges_m = nearest_ranges_m(echoes, speed_of_sound_mps)
            self._hazards = self._find_hazards(echoes, speed_of_sound_mps)
        else:
            self._ranges_m, self._hazards = {}, ()

    def _find_hazards(self, echoes: Mapping[str, Sequence[Echo]], sound_mps: float) -> list[Hazard]:
        inputs = self._inputs
        course = Course(self._car, self._end, self._driving.speed_kmh / KMH_PER_MPS, self._steering_deg())
        hazards: list[Hazard] = []
        for position, heard in echoes.items():
            if POSITIONS[position] is self._end:
                hazards += course.objects(self._sonars.at[position].mount, heard, sound_mps)
        if self._driving.lever is Lever.R:
            radars = inputs.radar_lh.read(), inputs.radar_rh.read()
            hazards += [course.crossing(report) for report in radars if report and report.seen]
            if (camera := inputs.camera.read()) and camera.seen:
                hazards += course.pedestrian(camera)
        return hazards

    def _health(self) -> Health:
        if self.clock.ticks % _DIRT_CHECK_TICKS == 1:
            self._has_dirty_sensor = any(each.ring_ms > _DIRTY_ABOVE_MS for each in self._sonars.at.values())
        if self.dtcs.current:
            return Health.MALFUNCTION
        if self._has_dirty_sensor:
            return Health.DIRTY_SENSOR
        camera = self._inputs.camera.read()
        return Health.DIRTY_CAMERA if camera and camera.dirty else Health.SOUND

    def _sound_buzzers(self) -> None:
        driving, beeping = self._driving, None
        if self._ranges_m and driving.lever in _ENDS and driving.speed_kmh <= _BUZZERS_UP_TO_KMH:
            ranges_m = (each for position, each in self._ranges_m.items() if POSITIONS[position] is self._end)
            beeping = self._end if beeps_now(min(ranges_m, default=inf), self.clock.ticks) else None
        self.buzzers[End.FRONT].driven = beeping is End.FRONT or "front-buzzer" in self.forced
        self.buzzers[End.REAR].driven = beeping is End.REAR or "rear-buzzer" in self.forced

    def _report(self, health: Health) -> None:
        phase, now_s = self.brake.phase, self.clock.time_s
        if health is not self.status.health and health is Health.MALFUNCTION:
            self._chime_until_s = now_s + _MALFUNCTION_TONE_S
        elif phase is not self.status.phase and Phase.TORQUE_RESTRICTED <= phase <= Phase.HOLDING:
            self._chime_until_s = now_s + _CHIME_S
        chimes = now_s < self._chime_until_s or "meter-buzzer" in self.forced
        self.status = ClearanceStatus(
            phase, health, self._driving.pedal_pressed, chimes, "pksb-off-indicator" in self.forced
        )
        self.port.send(self.status)

    def _outside_c(self) -> float:
        climate = self._inputs.climate.read()
        return climate.outside_c if climate and not climate.fault else _ASSUMED_AIR_C

    def _steering_deg(self) -> float:
        motion = self._inputs.motion.read()
        return motion.steering_deg if motion else 0.0

    def _distance_cm(self, position: str) -> float:
        return min(100 * self._ranges_m.get(position, inf), _NO_ECHO_CM)

    def _sees(self, source: Source) -> bool:
        return any(hazard.source is source for hazard in self._hazards)

    def data_list(self) -> Mapping[str, Reader]:
        readers: dict[str, Reader] = {
            "vehicle_speed": lambda: self._driving.speed_kmh,
            "shift_position": lambda: list(Lever).index(self._driving.lever),
            "steering_angle": self._steering_deg,
            "accelerator": lambda: 100 * self._driving.accelerator,
            "stop_light_switch": lambda: self._driving.pedal_pressed,
            "supply_voltage": lambda: self.battery.voltage_v,
            "outside_temperature": lambda: it.outside_c if (it := self._inputs.climate.read()) else 0.0,
            "control_state": lambda: self.status.phase,
            "system_state": lambda: self.status.health,
            "control_reason": lambda: self.brake.source,
            "deceleration_request": lambda: self._request.deceleration_mps2,
            "meter_buzzer_request": lambda: self.status.buzzer,
            "object_detected": partial(self._sees, Source.OBJECT),
            "crossing_vehicle_detected": partial(self._sees, Source.CROSSING_VEHICLE),
            "pedestrian_detected": partial(self._sees, Source.PEDESTRIAN),
        }
        for position, sonar in self._sonars.at.items():
            readers[f"distance_{position}"] = partial(self._distance_cm, position)
            readers[f"ring_time_{position}"] = partial(getattr, sonar, "ring_ms")
        for end, buzzer in self.buzzers.items():
            readers[f"{end}_buzzer"] = partial(getattr, buzzer, "driven")
            readers[f"{end}_buzzer_current"] = partial(getattr, buzzer, "current_ma")
        return readers
