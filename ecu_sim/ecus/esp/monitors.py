"""The monitors of N47-5."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from ecu_sim.ecus.base.monitors import Monitor, Verdict
from ecu_sim.ecus.base.motion_senses import YAW_SERIAL
from ecu_sim.ecus.base.wheel_monitors import WheelChecks
from ecu_sim.ecus.esp import memory
from ecu_sim.ecus.esp.fail_safe import OUTPUT_CODES, WHEEL_CODES

if TYPE_CHECKING:
    from ecu_sim.ecus.esp.ecu import EspEcu
    from ecu_sim.ecus.esp.senses import EspSenses

_LOW_V, _HIGH_V = 9.5, 16.5
_BRAKING_MPA = 1.5
_BRAKING_MM = 12.0
_NO_PRESSURE_MPA = 0.3
_TRAVEL_TOLERANCE_MM = 1.5
_STANDING_YAW_DPS = 3.0
_STANDING_LATERAL_MPS2 = 4.5  # more than the side slope on which the car would stand
_STRAIGHT_FROM_KMH = 30.0
_OFF_CENTRE_DEG = 15.0


def all_monitors(ecu: EspEcu) -> Iterator[Monitor]:
    for group in _electrical, _network, _pedal, _motion, _adaptation:
        yield from group(ecu)
    yield Monitor("C1512", lambda: ecu.discs.are_too_hot, 0.0, every_s=0.5)


def _electrical(ecu: EspEcu) -> Iterator[Monitor]:
    unit, senses = ecu.unit, ecu.senses
    yield Monitor("C1000", lambda: not ecu.memory_is_sound, 0.5)
    yield Monitor("C1010", lambda: ecu.battery.voltage_v < _LOW_V, 2.0)
    yield Monitor("C1012", lambda: ecu.battery.voltage_v > _HIGH_V, 0.8)
    yield Monitor("C1018", lambda: not senses.booster.supply.intact, 0.2)
    yield Monitor("C1314", lambda: not unit.valve_supply.intact, 0.2)
    yield Monitor("C1340", lambda: not senses.stop_lamps.k55_coil.intact, 0.5)
    for code, circuit in zip(OUTPUT_CODES, unit.circuits, strict=True):
        yield Monitor(code, partial(lambda circuit: not circuit.intact, circuit), 0.1)


def _network(ecu: EspEcu) -> Iterator[Monitor]:
    senses, wires = ecu.senses, ecu.port.wires

    def is_silent(report: str) -> Verdict:
        return getattr(senses, report) is None if wires.intact else None

    yield Monitor("C1020", lambda: not wires.intact, 1.0)
    for code, report in (
        ("C1024", "power"),
        ("C1035", "steering"),
        ("C1037", "yaw"),
        ("C1040", "acceleration"),
    ):
        yield Monitor(code, partial(is_silent, report), 1.0)
    yield Monitor(
        "C1038", lambda: senses.power.vehicle_code != ecu.vehicle_code if senses.power else None, 1.0
    )


def _pedal(ecu: EspEcu) -> Iterator[Monitor]:
    """The switches and sensors at the pedal check one another, except while y1 moves it."""
    senses, lamps = ecu.senses, ecu.senses.stop_lamps

    def under_the_foot(check: Callable[[EspSenses], Verdict]) -> Callable[[], Verdict]:
        return lambda: None if ecu.works_the_booster or not senses.pressure_readable else check(senses)

    def with_supply(is_faulty: Callable[[], bool]) -> Callable[[], Verdict]:
        return lambda: is_faulty() if senses.booster.supply.intact else None

    yield Monitor("C1141", with_supply(lambda: not senses.pressure_readable), 0.2)
    yield Monitor("C1141", under_the_foot(_pressure_ignores_the_pedal), 1.0, heal_s=0.3)
    yield Monitor("C1185", with_supply(lambda: not senses.travel_readable), 0.2)
    yield Monitor("C1200", under_the_foot(_contacts_disagree_when_braking), 1.0, heal_s=0.3)
    yield Monitor(
        "C1200",
        under_the_foot(
            lambda _: lamps.lit or not lamps.second_contact_closed if senses.is_pedal_free else None
        ),
        2.0,
    )
    yield Monitor("C1202", under_the_foot(_release_switch_misses_the_foot), 1.0, heal_s=0.3)
    yield Monitor("C1202", under_the_foot(_release_switch_feels_no_foot), 2.0)


def _pressure_ignores_the_pedal(senses: EspSenses) -> Verdict:
    return senses.inputs.master_mpa < _NO_PRESSURE_MPA if senses.driver.travel_mm > _BRAKING_MM else None


def _contacts_disagree_when_braking(senses: EspSenses) -> Verdict:
    lamps = senses.stop_lamps
    return not lamps.lit or lamps.second_contact_closed if senses.inputs.master_mpa > _BRAKING_MPA else None


def _release_switch_misses_the_foot(senses: EspSenses) -> Verdict:
    return not senses.driver.release_switch if senses.inputs.master_mpa > _BRAKING_MPA else None


def _release_switch_feels_no_foot(senses: EspSenses) -> Verdict:
    at_rest = senses.stop_lamps.second_contact_closed and senses.inputs.master_mpa < _NO_PRESSURE_MPA
    return senses.driver.release_switch if at_rest else None


def _motion(ecu: EspEcu) -> Iterator[Monitor]:
    senses = ecu.senses

    def is_braking() -> bool:
        return not senses.is_pedal_free or senses.inputs.parking_brake or any(ecu.controller.pressures_mpa)

    def standing(report: str, is_faulty: Callable[[], bool]) -> Callable[[], Verdict]:
        """Under braking, four still wheels may be locked in a slide."""
        return lambda: (
            is_faulty() if senses.is_standing and senses.is_pedal_free and getattr(senses, report) else None
        )

    for index, code in enumerate(WHEEL_CODES):
        yield from WheelChecks(senses, ecu.clock, index, is_braking).monitors(code, code)
    yield Monitor("C1120", lambda: senses.yaw.self_check_failed if senses.yaw else None, 1.0)
    yield Monitor("C1120", standing("yaw", lambda: abs(senses.inputs.yaw_rate_dps) > _STANDING_YAW_DPS), 2.0)
    yield Monitor("C1037", lambda: senses.yaw.supply_low if senses.yaw else None, 2.0)
    yield Monitor(
        "C1142",
        standing("acceleration", lambda: abs(senses.inputs.lateral_mps2) > _STANDING_LATERAL_MPS2),
        2.0,
    )
    yield Monitor("C1140", lambda: _steering_sensor_complains(senses), 1.0)
    yield Monitor("C1035", lambda: _steers_on_a_straight(senses), 5.0)


def _steering_sensor_complains(senses: EspSenses) -> Verdict:
    report = senses.steering
    return report.self_check_failed or report.reference_lost if report else None


def _steers_on_a_straight(senses: EspSenses) -> Verdict:
    inputs = senses.inputs
    runs_straight = (
        senses.speed_kmh >= _STRAIGHT_FROM_KMH
        and abs(inputs.yaw_rate_dps) < 1.0
        and abs(inputs.lateral_mps2) < 0.3
        and max(inputs.wheel_speeds_mps) - min(inputs.wheel_speeds_mps) < 0.3
    )
    if not (runs_straight and senses.steering and senses.yaw and senses.is_pedal_free):
        return None
    return abs(inputs.steering_deg) > _OFF_CENTRE_DEG


def _adaptation(ecu: EspEcu) -> Iterator[Monitor]:
    """What has not been learned. These codes leave no history."""
    senses, learned = ecu.senses, ecu.learned

    def names_another_sensor(key: str) -> Verdict:
        return senses.yaw.serial_number != learned.get(key) if senses.yaw else None

    def travel_rests_off_its_zero() -> Verdict:
        if not (senses.is_pedal_free and senses.travel_readable and senses.stop_lamps.second_contact_closed):
            return None
        return abs(senses.driver.travel_mm) > _TRAVEL_TOLERANCE_MM

    checks: tuple[tuple[str, Callable[[], Verdict], float], ...] = (
        ("C1047", lambda: learned.get(memory.CODING) != ecu.vehicle_code, 0.0),
        ("C1142", partial(names_another_sensor, YAW_SERIAL), 0.0),
        ("C1120", partial(names_another_sensor, memory.TESTED_SERIAL), 0.0),
        ("C1504", lambda: memory.STEERING_INITIALISED not in learned, 0.0),
        ("C1185", lambda: memory.TRAVEL_ZERO not in learned, 0.0),
        ("C1185", travel_rests_off_its_zero, 1.0),
    )
    for code, check, detect_s in checks:
        yield Monitor(code, check, detect_s, heal_s=0.0, keeps_history=False, every_s=0.1)
