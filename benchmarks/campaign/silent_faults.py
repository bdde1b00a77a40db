"""The faults that set no code: why, and the check that finds each. The campaign carries out the check."""

from contextlib import nullcontext
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import NamedTuple

from dtc_db.results import Outcome
from procedures import Bench, run_procedure
from tester import Car

_SETTLING_S = 1.0


@dataclass(frozen=True)
class Fails:
    """A procedure, which passes on a healthy car."""

    procedure: str

    def shows(self, car: Car, bench: Bench, fault: str) -> bool:
        return not run_procedure(car, self.procedure, auto=True).passed

    def __str__(self) -> str:
        return f"`tester run {self.procedure}` fails"


@dataclass(frozen=True)
class Reads:
    """A signal outside its range. A `*` in its name, or the test's, is the part that the fault names."""

    ecu: str
    signal: str
    healthy: tuple[float, float] | None = None  # by default, the definition's normal range
    test: str = ""
    pedal_n: float = 0.0

    def shows(self, car: Car, bench: Bench, fault: str) -> bool:
        ecu = car[self.ecu]
        signal = _named_by(fault, self.signal, ecu.definition.signals)
        low, high = self.healthy or ecu.definition.signals[signal].normal
        test = self.test and _named_by(fault, self.test, ecu.definition.tests)
        with ecu.actuate(test, seconds=2) if test else nullcontext():
            bench.pedal(self.pedal_n)
            car.wait(_SETTLING_S)
            value = ecu.read(signal)
            bench.pedal(0)
        return not low <= value <= high

    def __str__(self) -> str:
        low, high = self.healthy or (0, 0)
        wanted = "normal" if not self.healthy else f"{low:g}" if low == high else f"{low:g} to {high:g}"
        test = f" in the test `{self.test}`" * bool(self.test)
        pedal = f" with {self.pedal_n:g} N on the pedal" * bool(self.pedal_n)
        return f"{self.ecu} `{self.signal}` is not {wanted}{test}{pedal}"


@dataclass(frozen=True)
class IsMute:
    ecu: str

    def shows(self, car: Car, bench: Bench, fault: str) -> bool:
        return car[self.ecu].report().outcome is Outcome.NO_RESPONSE

    def __str__(self) -> str:
        return f"{self.ecu} does not answer the scan"


class SilentFault(NamedTuple):
    pattern: str
    reason: str
    check: Fails | Reads | IsMute
    cure: str = ""  # a procedure, where a new part is not the answer


def _named_by(fault: str, pattern: str, names: dict[str, object]) -> str:
    if "*" not in pattern:
        return pattern
    (name,) = (name for word in fault.split("-") if (name := pattern.replace("*", word)) in names)
    return name


_NO_WHEEL_SENSOR = "The coils are sound, and no control measures the pressure at a wheel"
_NO_DEFECT = "It is no defect of a part; the display says that the system is not available"
_ONLY_ECU = "It is the only ECU that a tester reaches"
_WHEEL_VALVES = Fails("actuator-test")
_LEAK_DOWN = Fails("accumulator-leak-down")

_TOYOTA = (
    SilentFault("yaw-sensor-drifting", "No monitor judges the yaw rate at rest", Reads("skid", "yaw_rate")),
    SilentFault("pump-worn", "The pump still reaches its pressure in time", _LEAK_DOWN),
    SilentFault("accumulator-seepage", "The loss is slower than the limit of C1391", _LEAK_DOWN),
    SilentFault(
        "air-in-brake-lines",
        "By-wire braking makes up the volume",
        Reads("skid", "pedal_stroke", (0, 12), "solenoid-flh", pedal_n=100),
        cure="air-bleeding",
    ),
    SilentFault("valve-??h-stuck-open", _NO_WHEEL_SENSOR, _WHEEL_VALVES),
    SilentFault("valve-??r-stuck-closed", _NO_WHEEL_SENSOR, _WHEEL_VALVES),
    SilentFault("radar-dirty", _NO_DEFECT, Reads("radar", "radar_dirty")),
    SilentFault("radar-tilted", "The radar cannot measure height", Reads("radar", "vertical_axis")),
    SilentFault(
        "belt-motor-?h-jammed", "Its circuit is sound, and it seldom runs", Fails("seat-belt-motor-check")
    ),
    SilentFault("buckle-?h-open", "It reads as an unfastened belt", Reads("seat-belt", "buckle_*", (1, 1))),
    SilentFault("seat-belt-ecu-overheated", _NO_DEFECT, Reads("seat-belt", "ecu_temperature")),
)

SILENT_FAULTS = {
    "toyota-hybrid": (
        *_TOYOTA,
        SilentFault("sonar-*-dirty", _NO_DEFECT, Reads("clearance", "ring_time_*")),
        SilentFault("sonar-front-snow", "It echoes like an object", Reads("clearance", "distance_flc")),
        SilentFault("sonar-rear-snow", "It echoes like an object", Reads("clearance", "distance_rlc")),
        SilentFault(
            "clearance-buzzer-*-open",
            "No monitor watches the buzzers",
            Reads("clearance", "*_buzzer_current", (10, 100), "*-buzzer"),
        ),
        SilentFault("rear-camera-dirty", _NO_DEFECT, Reads("clearance", "system_state")),
    ),
    "toyota-avensis": (
        *_TOYOTA,
        SilentFault("meter-silent", "No ECU of the Avensis listens to the meter", IsMute("meter")),
        SilentFault("lane-camera-dirty", "The radar carries on alone", Reads("camera", "view_blocked")),
    ),
    "mercedes-g463": (
        SilentFault(
            "valve-y6-stuck-open",
            _NO_WHEEL_SENSOR,
            Reads("esp", "wheel_pressure_fl", (0, 5), "build-up-fr"),
        ),
        *(
            SilentFault(
                name,
                _NO_WHEEL_SENSOR,
                Reads("esp", f"wheel_pressure_{wheel}", (100, 180), f"build-up-{wheel}"),
            )
            for name, wheel in (("valve-y18-stuck-open", "fl"), ("valve-y23-stuck-closed", "rl"))
        ),
        SilentFault(
            "pump-worn",
            "No monitor judges its flow",
            Reads("esp", "wheel_pressure_fl", (100, 180), "build-up-fl"),
        ),
        SilentFault("esp-silent", _ONLY_ECU, IsMute("esp")),
        SilentFault("esp-can-open", _ONLY_ECU, IsMute("esp")),
    ),
}


def silent_fault(vehicle: str, name: str) -> SilentFault | None:
    return next((each for each in SILENT_FAULTS[vehicle] if fnmatchcase(name, each.pattern)), None)
