"""Each procedure passes on a sound car, and names the step and the value on a faulty one."""

import pytest

from dtc_db.definitions.loader import load_vehicle
from procedures import Run, SimulatedTechnician, find_procedure, list_procedures, open_bench, run_procedure
from procedures.running.events import Measured
from tester import connect
from tests.support.guided import failed_step, run_auto

MERCEDES = "mercedes-g463"


def vehicle_for(procedure):
    return MERCEDES if procedure.startswith("esp") else "toyota-hybrid"


def test_each_vehicle_lists_its_own():
    assert [each.name for each in list_procedures(load_vehicle(MERCEDES))] == ["esp-sensor-adaptation"]
    assert {each.name for each in list_procedures(load_vehicle("toyota-hybrid"))} == {
        *("yaw-zero-point", "stroke-sensor-init", "signal-check", "seat-belt-motor-check", "air-bleeding"),
        *("accumulator-zero-down", "steering-zero", "radar-beam-axis", "accumulator-leak-down"),
        *("actuator-test", "skid-ecu-replacement"),
    }


@pytest.mark.parametrize(
    ("procedure", "faults"),
    [
        ("air-bleeding", ["air-in-brake-lines", "brake-fluid-low"]),
        ("radar-beam-axis", ["radar-replaced"]),
        ("esp-sensor-adaptation", ["esp-ecu-replaced"]),
        ("accumulator-leak-down", []),
        ("actuator-test", []),
        ("seat-belt-motor-check", []),
    ],
)
def test_it_passes_and_leaves_a_sound_car(procedure, faults):
    with connect("sim", vehicle_for(procedure), faults) as car:
        result = run_procedure(car, procedure, auto=True)
        assert (result.result, result.message) == ("passed", "")
        assert all(step.result == "passed" for step in result.steps)
        assert open_bench(car).state().faults == []
        assert car.actuations == []


@pytest.mark.parametrize(
    ("procedure", "fault", "step", "measured", "advice"),
    [
        ("signal-check", "wheel-speed-fr-open", "Speed sensors", "front right: 0.0 km/h", "wiring"),
        ("seat-belt-motor-check", "belt-motor-rh-open", "right motor", "current: 0.0 A", "right motor"),
        ("seat-belt-motor-check", "belt-motor-lh-jammed", "left motor", "travel: 0 mm", "jammed"),
        ("accumulator-leak-down", "accumulator-leak", "holds its pressure", "drop in 30 s: 4.", "leaks"),
        ("accumulator-leak-down", "pump-worn", "builds pressure", "rise in 2 s: ", "pump is weak"),
        ("actuator-test", "valve-frh-stuck-open", "FRH shuts", "front right: 5.6", "FRH does not shut"),
        ("actuator-test", "valve-flr-stuck-closed", "FLR opens", "front left: 5.6", "FLR does not open"),
        ("actuator-test", "valve-sla-stuck-closed", "SLA opens", "0.00 MPa", "SLA does not open"),
        ("yaw-zero-point", "yaw-sensor-internal", "has no fault", "C1234", "Repair"),
        ("stroke-sensor-init", "battery-low", "Conditions", "9.0 V", "Charge"),
        ("skid-ecu-replacement", "stroke-sensor-open", "Valves: The stroke sensor", "V (needs 0.7", "adjust"),
        ("steering-zero", "steering-wheel-off-centre", "reads zero", "point: 25.", "Centre"),
        ("accumulator-zero-down", "accumulator-sensor-open", "pressure sensor", "C1365", "Repair"),
        ("radar-beam-axis", "radar-bracket-bent", "sees the reflector", "angle: -6.", "bracket"),
        ("esp-sensor-adaptation", "yaw-sensor-reversed", "bend", "failed", "yaw rate"),
    ],
)
def test_a_faulty_part_is_named(procedure, fault, step, measured, advice):
    result, _ = run_auto(procedure, fault, vehicle=vehicle_for(procedure))
    assert (result.result, result.exit_code) == ("failed", 1)
    assert step in failed_step(result).title
    assert failed_step(result).title in result.message
    assert measured in result.message
    assert advice in result.advice


def test_an_ecu_that_restarts_in_the_test_gets_no_valve_blamed():
    restart = ["ignition off", "wait 0.01", "ignition on", "pedal 200"]
    result, _ = run_auto("actuator-test", instead={"pedal 200": restart})
    assert "SMC shuts" in result.message
    assert "No valve is judged" in result.advice
    assert "replace" not in result.advice


def test_a_skipped_bleeding_is_caught_by_the_pedal():
    skipped = [
        "pump-pedal 4 1",
        "wait 3",
        *(f"expect-clear-fluid {wheel} 20" for wheel in ("fr", "fl", "rr", "rl")),
    ]
    result, _ = run_auto("air-bleeding", "air-in-brake-lines", instead={action: [] for action in skipped})
    assert failed_step(result).title == "The pedal is firm"


def test_zero_down_leaves_the_accumulator_empty_and_the_ignition_off():
    with connect("sim") as car:
        result = run_procedure(car, "accumulator-zero-down", auto=True)
        assert (result.result, result.left_to_do) == ("passed", [])
        car.wait(3)
        bench = open_bench(car)
        assert bench.state().ignition == "off"
        bench.do("ignition on", "wait 0.05")
        assert car["skid"].read("accumulator_pressure") < 8  # the gas's own pressure


def test_zero_down_does_not_pass_with_the_ignition_left_on():
    result, _ = run_auto("accumulator-zero-down", instead={"ignition off": []})
    assert "still answers" in result.message


def test_the_signal_check_ticks_its_sensors_off_in_turn():
    proved = []

    def note(event):
        if isinstance(event, Measured):
            proved.extend(each.label for each in event.proofs if each.is_proved and each.label not in proved)

    with connect("sim") as car:
        technician = SimulatedTechnician(open_bench(car))
        assert Run(car, find_procedure("signal-check"), technician, on_event=note).execute().passed
    assert [label.split()[0] for label in proved] == [
        "Stroke",
        "Master",
        *["Speed"] * 4,
        "Acceleration",
        "Yaw",
    ]


def test_codes_that_vanish_with_test_mode_prove_nothing():
    restart = ["ignition off", "wait 0.01", "ignition on"]
    result, _ = run_auto("signal-check", "wheel-speed-fr-open", instead={"drive 50": restart})
    assert "Test mode: off (needs on)" in result.message
