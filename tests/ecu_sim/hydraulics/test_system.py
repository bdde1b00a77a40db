import pytest

from ecu_sim.hydraulics.toyota.design import SOLENOIDS
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics

BY_WIRE = {"ssc": 1, "scc": 1, "smc": 1, "src": 1}
APPLY = {**BY_WIRE, "sla": 0.6}


@pytest.fixture
def brakes():
    return BrakeHydraulics()


def run(brakes, seconds, pedal=0.0, pump=0.0, **drives):
    for _ in range(round(seconds * 100)):
        brakes.step(0.01, pedal, [drives.get(name, 0.0) for name in SOLENOIDS], pump)
    return list(brakes.wheel_pressures_mpa)


def test_with_the_actuator_off_the_pedal_brakes_all_four_wheels(brakes):
    assert run(brakes, 1, pedal=0.5) == pytest.approx([7, 7, 7, 7], abs=0.01)
    assert run(brakes, 2) == [0, 0, 0, 0]


def test_with_no_accumulator_pressure_only_the_front_brakes_and_without_boost(brakes):
    brakes.supply.charge_to(0)
    assert run(brakes, 1, pedal=1) == pytest.approx([4.2, 4.2, 0, 0], abs=0.01)


def test_with_the_front_circuit_burst_the_pedal_sinks_and_only_the_rear_brakes(brakes):
    brakes.front_leak = 30
    assert run(brakes, 2, pedal=0.5) == pytest.approx([0, 0, 7, 7], abs=0.05)
    assert brakes.pedal_stroke_mm == 110
    assert brakes.master_mpa < 0.05


def test_by_wire_the_pedal_works_only_the_stroke_simulator(brakes):
    assert run(brakes, 1, pedal=0.1, **BY_WIRE) == [0, 0, 0, 0]
    soft_mm = brakes.pedal_stroke_mm
    run(brakes, 1, pedal=0.5, **BY_WIRE)
    assert 20 < soft_mm < brakes.pedal_stroke_mm < 3 * soft_mm


def test_sla_opens_at_this_part_s_own_current(brakes):
    brakes.valves.opening_offsets_a[0] = 0.08
    assert run(brakes, 1, **BY_WIRE, sla=0.57) == [0, 0, 0, 0]
    assert min(run(brakes, 1, **BY_WIRE, sla=0.6)) > 1


def test_each_wheel_is_held_and_reduced_by_its_own_valves(brakes):
    fl, fr, rl, rr = run(brakes, 0.3, **APPLY, frh=1)
    assert fr == 0 < 2 < min(fl, rl, rr)
    held = {**BY_WIRE, "flh": 1, "frh": 1, "rlh": 1, "rrh": 1}
    assert run(brakes, 0.5, **held, rlr=1) == pytest.approx([fl, 0, 0, rr], abs=0.05)


def test_a_held_wheel_still_lets_go_when_the_line_does(brakes):
    run(brakes, 1, pedal=0.5)
    assert run(brakes, 1, flh=1)[0] < 0.06


def test_no_fluid_is_made_or_lost(brakes):
    reservoir_ml = brakes.supply.reservoir_ml
    for _ in range(3):
        run(brakes, 0.5, pedal=0.6)
        run(brakes, 0.3, pedal=0.6, **APPLY, flh=1, flr=1)
        run(brakes, 1)
    assert brakes.accumulator_mpa < 17
    while brakes.accumulator_mpa < 19:
        run(brakes, 0.01, pump=1)
    assert brakes.supply.reservoir_ml == pytest.approx(reservoir_ml, abs=0.3)


def test_the_relief_valve_limits_a_pump_that_never_stops(brakes):
    run(brakes, 20, pump=1)
    assert 23 < brakes.accumulator_mpa < 24


@pytest.mark.parametrize(
    ("efficiency", "reservoir_ml", "charged"), [(1, 400, True), (0.3, 400, False), (1, 0, False)]
)
def test_charging_takes_a_sound_pump_and_fluid(brakes, efficiency, reservoir_ml, charged):
    brakes.supply.charge_to(0)
    brakes.supply.pump_efficiency, brakes.supply.reservoir_ml = efficiency, reservoir_ml
    run(brakes, 13, pump=1)
    assert (brakes.accumulator_mpa > 19) is charged


def test_the_accumulator_holds_its_pressure_unless_it_leaks(brakes):
    run(brakes, 10)
    assert brakes.accumulator_mpa == 19
    brakes.supply.leak = 0.3
    run(brakes, 10)
    assert 15 < brakes.accumulator_mpa < 18


def test_without_its_gas_the_accumulator_is_spent_by_one_stop(brakes):
    brakes.supply.precharge_mpa = 0.5
    run(brakes, 1, pedal=0.8)
    healthy = BrakeHydraulics()
    run(healthy, 1, pedal=0.8)
    assert brakes.accumulator_mpa < 10 < 16 < healthy.accumulator_mpa


def test_a_leaking_line_loses_pressure_and_fluid(brakes):
    brakes.cylinders[2].leak = 1
    for _ in range(12):
        run(brakes, 8, pedal=0.5, pump=0.3)
        run(brakes, 0.2)
    assert brakes.supply.fluid_low


def test_a_seeping_valve_lets_held_pressure_sink(brakes):
    held_mpa = run(brakes, 0.3, **APPLY)[0]
    assert run(brakes, 2, **BY_WIRE)[0] == pytest.approx(held_mpa, abs=0.1)
    brakes.valves.seepage["slr"] = 0.01
    assert run(brakes, 2, **BY_WIRE)[0] < held_mpa - 0.5


def test_a_stuck_valve_ignores_its_drive_until_it_is_freed(brakes):
    brakes.valves.stuck["flh"] = 0.0
    assert run(brakes, 1, pedal=0.5)[:2] == pytest.approx([0, 7], abs=0.01)
    brakes.valves.stuck.clear()
    assert run(brakes, 1, pedal=0.5)[0] == pytest.approx(7, abs=0.01)


def test_air_lengthens_the_pedal_until_that_wheel_is_bled(brakes):
    def stroke_mm():
        run(brakes, 1)
        run(brakes, 1, pedal=0.3)
        return brakes.pedal_stroke_mm

    firm_mm = stroke_mm()
    spongy = brakes.cylinders[0]
    spongy.air_ml = 2
    assert stroke_mm() > firm_mm + 10

    spongy.bleeder_open = True
    run(brakes, 1)
    assert spongy.air_ml > 1, "an open screw alone moves next to nothing"
    run(brakes, 8, pump=1, **APPLY)
    spongy.bleeder_open = False
    assert spongy.air_ml == 0
    assert stroke_mm() == pytest.approx(firm_mm, abs=0.1)
