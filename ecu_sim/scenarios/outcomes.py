"""The figures of a drive, measured from its trace as a test track would."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from math import copysign, dist, isnan

from msgspec import Struct

from ecu_sim.car.clock import TICK_S, ticks_in
from ecu_sim.physics.parameters import GRAVITY_MPS2, KMH_PER_MPS, WHEELS
from ecu_sim.physics.road import SURFACES
from ecu_sim.scenarios.model import Scenario
from ecu_sim.scenarios.trace import Trace

_STANDING_KMH = 0.25  # the hardest stop cannot pass through this band between two rows
_STEERING_BEGINS_DEG = 5.0
_RELEASED_MPA = 1.0


class Figure(Struct, frozen=True):
    name: str  # ends with its unit
    label: str
    value: float | bool
    unit: str = ""


def _first(flags: Iterable[object], start: int = 0) -> int | None:
    return next((row for row, flag in enumerate(flags) if flag and row >= start), None)


def _path_m(trace: Trace, first: int = 0, last: int | None = None) -> float:
    points = list(zip(trace["x_m"], trace["y_m"], strict=True))[first:last]
    return sum(dist(a, b) for a, b in pairwise(points))


def _travel(trace: Trace, scenario: Scenario) -> Iterator[Figure]:
    yield Figure("distance_m", "Distance", _path_m(trace), "m")
    yield Figure("final_speed_kmh", "Final speed", trace["speed_kmh"][-1], "km/h")


def _stop(trace: Trace, scenario: Scenario) -> Iterator[Figure]:
    """From the first touch of the pedal."""
    pressed = _first(trace["brake"])
    stopped = _first((abs(speed) < _STANDING_KMH for speed in trace["speed_kmh"]), pressed or 0)
    yield Figure("stopped", "Stopped", stopped is not None)
    if pressed is not None and stopped is not None:
        start = max(pressed - 1, 0)
        yield Figure("stopping_distance_m", "Stopping distance", _path_m(trace, start, stopped + 1), "m")
        yield Figure("stopping_time_s", "Stopping time", (stopped - start) * TICK_S, "s")


def _adhesion(trace: Trace, scenario: Scenario) -> Iterator[Figure]:
    """UN R13-H: the deceleration from 45 to 15 km/h, over the peak friction of the road."""
    speeds = trace["speed_kmh"]
    fast, slow = _first(speed < 45 for speed in speeds), _first(speed < 15 for speed in speeds)
    if fast and slow and slow > fast:
        road = scenario.road
        peak = (
            sum(SURFACES[side or road.surface or "dry"].peak_friction for side in (road.left, road.right)) / 2
        )
        braking_g = 30 / KMH_PER_MPS / ((slow - fast) * TICK_S) / GRAVITY_MPS2
        yield Figure("deceleration_g", "Deceleration, 45 to 15 km/h", braking_g, "g")
        yield Figure("adhesion_utilisation", "Adhesion utilisation", braking_g / peak)
    slips = [
        1 - abs(wheel_kmh / speed)
        for wheel in WHEELS
        for wheel_kmh, speed in zip(trace[f"wheel_{wheel}_kmh"], speeds, strict=True)
        if abs(speed) > 15
    ]
    if slips:
        yield Figure("most_slip_percent", "Most wheel slip above 15 km/h", 100 * max(slips), "%")


def _course(trace: Trace, scenario: Scenario) -> Iterator[Figure]:
    steering = [abs(angle) for angle in trace["steering_deg"]]
    yield Figure(
        "early_steering_deg", "Most steering in the first 2 s", max(steering[: ticks_in(2) + 1]), "deg"
    )
    yield Figure("most_steering_deg", "Most steering", max(steering), "deg")
    yield Figure("most_heading_deg", "Most heading error", max(map(abs, trace["heading_deg"])), "deg")
    yield Figure("most_offset_m", "Most lateral offset", max(map(abs, trace["y_m"])), "m")


def _traction(trace: Trace, scenario: Scenario) -> Iterator[Figure]:
    speeds = trace["speed_kmh"]
    spin_kmh = max(
        abs(wheel_kmh) - abs(speed)
        for wheel in WHEELS
        for wheel_kmh, speed in zip(trace[f"wheel_{wheel}_kmh"], speeds, strict=True)
    )
    yield Figure("most_spin_kmh", "Most wheel spin", spin_kmh, "km/h")


def _regeneration(trace: Trace, scenario: Scenario) -> Iterator[Figure]:
    """The error counts once the pedal has been still for 0.3 s."""
    if "demand_force_n" not in trace.columns:
        return
    pedal, settled = trace["brake"], ticks_in(0.3)
    errors, regenerated_j, braked_j = [], 0.0, 0.0
    for index, row in enumerate(trace.rows()):
        total_n = row["hydraulic_force_n"] + row["regen_force_n"]
        step_m = abs(row["speed_kmh"]) / KMH_PER_MPS * TICK_S
        regenerated_j += row["regen_force_n"] * step_m
        braked_j += total_n * step_m
        if index >= settled and pedal[index - settled] == row["brake"] and row["demand_force_n"] > 0.0:
            errors.append(abs(total_n / row["demand_force_n"] - 1))
    if errors and braked_j:
        yield Figure("regenerated_kj", "Energy regenerated", regenerated_j / 1000, "kJ")
        yield Figure("regenerated_percent", "Share of the braking", 100 * regenerated_j / braked_j, "%")
        yield Figure("most_force_error_percent", "Most error of the total force", 100 * max(errors), "%")


def _sine_with_dwell(trace: Trace, scenario: Scenario) -> Iterator[Figure]:
    """FMVSS 126: the yaw rate after the steering ends, over its first peak after the steering reverses."""
    steering, yaw_rates = trace["steering_deg"], trace["yaw_rate_dps"]
    begins = _first(abs(angle) >= _STEERING_BEGINS_DEG for angle in steering)
    if begins is None:
        return
    side = copysign(1.0, steering[begins])
    reverses = _first((angle * side < 0 for angle in steering), begins)
    ends = _first((angle * side >= 0 for angle in steering), reverses or len(steering))
    if reverses is None or ends is None or ends + ticks_in(1.75) >= len(steering):
        return
    answer = [-side * rate for rate in yaw_rates]
    peak = _first((now > 1.0 and now > later for now, later in pairwise(answer)), reverses)
    # A car that never yaws back has spun out of the first steer.
    peak_dps = answer[peak] if peak is not None and peak <= ends + ticks_in(1.0) else answer[reverses]
    early, late = (100 * answer[ends + ticks_in(wait_s)] / (peak_dps or 1.0) for wait_s in (1.0, 1.75))
    displacement_m = side * (trace["y_m"][begins + ticks_in(1.07)] - trace["y_m"][begins])
    yield Figure("peak_yaw_rate_dps", "Peak yaw rate", abs(peak_dps), "deg/s")
    yield Figure("yaw_after_1_s_percent", "Yaw rate after 1 s (limit 35)", early, "%")
    yield Figure("yaw_after_1_75_s_percent", "Yaw rate after 1.75 s (limit 20)", late, "%")
    yield Figure("displacement_m", "Lateral displacement at 1.07 s", displacement_m, "m")
    yield Figure("most_slip_angle_deg", "Most slip angle", max(map(abs, trace["slip_angle_deg"])), "deg")
    yield Figure("stable", "Within the yaw rate limits", abs(early) <= 35 and abs(late) <= 20)


def _hill_start(trace: Trace, scenario: Scenario) -> Iterator[Figure]:
    positions = trace["x_m"]
    yield Figure("rollback_cm", "Rollback", 100 * (positions[0] - min(positions)), "cm")
    lifted = _first(before > 0 and not now for before, now in pairwise(trace["brake"]))
    if lifted is not None:
        released = _first((pressure < _RELEASED_MPA for pressure in trace["pressure_fl_mpa"]), lifted + 1)
        if released is not None:
            yield Figure("held_s", "Brakes held after the pedal", (released - lifted - 1) * TICK_S, "s")


def _contact(trace: Trace, scenario: Scenario) -> Iterator[Figure]:
    gaps_m = [gap_m for gap_m in trace["gap_m"] if not isnan(gap_m)]
    touched = _first(gap_m == 0.0 for gap_m in trace["gap_m"])
    yield Figure("contact", "Contact", touched is not None)
    if touched is not None:
        yield Figure("impact_speed_kmh", "Speed at contact", abs(trace["speed_kmh"][touched]), "km/h")
    elif gaps_m:
        yield Figure("least_gap_m", "Least gap", min(gaps_m), "m")


def _pre_crash(trace: Trace, scenario: Scenario) -> Iterator[Figure]:
    if "pcs_warning" not in trace.columns:
        return
    warned, braked = _first(trace["pcs_warning"]), _first(trace["pcs_brake"])
    yield Figure("warned", "Pre-crash warning", warned is not None)
    yield Figure("braked", "Pre-crash brake", braked is not None)
    if warned is not None and braked is not None:
        yield Figure("warning_lead_s", "Warning before the braking", (braked - warned) * TICK_S, "s")


def _parking(trace: Trace, scenario: Scenario) -> Iterator[Figure]:
    if "pksb_brake" in trace.columns:
        yield Figure("torque_restricted", "Driving torque restricted", any(trace["pksb_torque"]))
        yield Figure("braked", "Parking support brake", any(trace["pksb_brake"]))


OUTCOMES: dict[str, Callable[[Trace, Scenario], Iterable[Figure]]] = {
    "travel": _travel,
    "stop": _stop,
    "adhesion": _adhesion,
    "course": _course,
    "traction": _traction,
    "regeneration": _regeneration,
    "sine-dwell": _sine_with_dwell,
    "hill-start": _hill_start,
    "contact": _contact,
    "pre-crash": _pre_crash,
    "parking": _parking,
}
