"""The radar's control unit. It reports the target that lies most in the car's way."""

from collections.abc import Callable, Mapping

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import ConditionsNotMet, Ecu, Reader, Utility
from ecu_sim.ecus.base.monitors import Monitor
from ecu_sim.ecus.base.progress import Progress
from ecu_sim.ecus.driving_support.messages import CYCLE_TICKS, RadarCommand, RadarReport
from ecu_sim.ecus.driving_support.path import left_of_path_m, overlap_m
from ecu_sim.ecus.radar.axis import AXIS, DEVIATION, BeamAxis, bearing_deg, find_reflector
from ecu_sim.ecus.skid.hardware import SkidBuzzer
from ecu_sim.physics.parameters import KMH_PER_MPS
from ecu_sim.sensors.radar import Echo, RadarSensor

_TRACKS = 15
_BESIDE_PATH_M = 0.8  # anything further from the car's side is not reported
_NO_COMMAND = RadarCommand(0.0, 0.0, False)


class RadarEcu(Ecu):
    """Beside the usual circuits it has `radar-link`, the wire on which it hears the driving support unit."""

    name = "radar"
    software_number = "SIM-RADAR-0100"
    freeze_frame_signals = ("vehicle_speed", "supply_voltage", "radar_dirty")

    def __init__(self, car: SimCar, *, drives_buzzer: bool) -> None:
        super().__init__(car)
        self._car = car.chassis.parameters
        self._sensor = car.part(RadarSensor)
        self._buzzer = car.part(SkidBuzzer) if drives_buzzer else None
        self._link = car.circuit("radar-link")
        self._commands = self.port.inbox(RadarCommand)
        self._track = 0
        self.monitors.add(
            Monitor("C1A10", lambda: not self._sensor.transmits, 0.5),
            Monitor("U1104", lambda: self._command is _NO_COMMAND, 0.2, every_s=0.1),
        )
        self.utilities["beam-axis"] = Utility(self._start_adjustment, lambda: self._axis.stop())
        self.on_power_down()

    def on_power_down(self) -> None:
        self._axis = BeamAxis(self.learned)
        self._command = _NO_COMMAND
        self._echoes: list[Echo] = []
        self._target: Echo | None = None
        if self._buzzer:
            self._buzzer.driven_by_radar = False

    def control(self) -> None:
        if self.clock.ticks % CYCLE_TICKS:
            return
        heard = self._commands.read() if self._link.intact else None
        self._command = command = heard or _NO_COMMAND
        self._echoes = echoes = self._sensor.echoes()
        if self._axis.progress is Progress.RUNNING:
            self._axis.adjust(echoes, command.speed_kmh, self._sensor.tilt_deg)
        if echoes or self._target:
            corrected = [self._axis.corrected(echo) for echo in echoes]
            self._axis.watch(corrected, command)
            self._choose_target(corrected)
        if self._buzzer:
            self._buzzer.driven_by_radar = command.buzzer
        self.port.send(self._report())

    def _choose_target(self, echoes: list[Echo]) -> None:
        """The nearest in the path, or else the nearest just beside it."""
        beside = chosen = None
        for echo in echoes:
            off_path_m = left_of_path_m(echo.ahead_m, echo.left_m, self._command.curvature_per_m, self._car)
            in_the_way_m = overlap_m(off_path_m, echo.width_m, self._car)
            if in_the_way_m > 0.0:
                chosen = echo
                break
            if beside is None and in_the_way_m > -_BESIDE_PATH_M:
                beside = echo
        chosen = chosen or beside
        if chosen and not (self._target and self._target.source is chosen.source):
            self._track = self._track % _TRACKS + 1
        self._target = chosen

    def _report(self) -> RadarReport:
        codes, target = self.dtcs.current, self._target
        seen = (
            (
                self._track,
                target.ahead_m,
                target.closing_mps,
                target.left_m,
                target.width_m,
                target.leftward_mps,
            )
            if target
            else (0, 0.0, 0.0, 0.0, 0.0, 0.0)
        )
        return RadarReport(
            *seen,
            dirty=self._sensor.dirty,
            fault="C1A10" in codes,
            axis_off=self._axis.is_off,
            axis_missing=AXIS not in self.learned,
            link_lost=self._command is _NO_COMMAND,
            buzzer_fault=self._buzzer is not None and not self._buzzer.circuit.intact,
        )

    def _start_adjustment(self) -> None:
        if self._command is _NO_COMMAND or self._command.speed_kmh >= 1.0:
            raise ConditionsNotMet("beam-axis")
        self._axis.start()

    def data_list(self) -> Mapping[str, Reader]:
        def of_target(read: Callable[[Echo], float]) -> Reader:
            return lambda: read(self._target) if self._target else 0.0

        def of_reflector(read: Callable[[Echo], float]) -> Reader:
            return lambda: read(echo) if (echo := find_reflector(self._echoes)) else 0.0

        return {
            "vehicle_speed": lambda: self._command.speed_kmh,
            "supply_voltage": lambda: self.battery.voltage_v,
            "radar_dirty": lambda: self._sensor.dirty,
            "echoes": lambda: len(self._echoes),
            "target_distance": of_target(lambda echo: echo.ahead_m),
            "closing_speed": of_target(lambda echo: echo.closing_mps * KMH_PER_MPS),
            "target_angle": of_target(bearing_deg),
            "reflector_found": of_reflector(lambda _: True),
            "reflector_distance": of_reflector(lambda echo: echo.ahead_m),
            "reflector_angle": of_reflector(bearing_deg),
            "axis_stored": lambda: AXIS in self.learned,
            "horizontal_axis": lambda: self.learned.get(AXIS, 0.0),
            "vertical_axis": lambda: self._sensor.tilt_deg,
            "axis_deviation": lambda: self.learned.get(DEVIATION, 0.0),
            "axis_learning": lambda: self._axis.progress,
            "axis_obstacle": lambda: self._axis.obstacle,
        }
