"""New parts keep their codes through any clear, until the right procedure has passed."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from procedures import open_bench, run_procedure
from tester import connect
from tests.support.guided import codes, failed_step, run_auto
from tests.support.served import served

ROUTES = ["tester", "check-wire"]
NEW_PARTS = {
    "yaw-sensor-replaced": ("yaw-zero-point", {"C1210", "C1336"}),
    "stroke-sensor-replaced": ("stroke-sensor-init", {"C1392"}),
    "skid-ecu-replaced": ("skid-ecu-replacement", {"C1203", "C1210", "C1336", "C1345", "C1392"}),
}


def repair(car, procedure, route, expected):
    skid = car["skid"]
    assert {dtc.code for dtc in skid.clear_dtcs()} == expected
    result = run_procedure(car, procedure, auto=True, route=route)
    assert (result.result, result.route, result.message) == ("passed", route, "")
    assert codes(skid) == set()


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("fault", NEW_PARTS)
def test_only_the_procedure_removes_the_codes_and_they_stay_away(fault, route):
    procedure, expected = NEW_PARTS[fault]
    with connect("sim", faults=[fault]) as car:
        repair(car, procedure, route, expected)
        bench = open_bench(car)
        bench.do("ignition off", "wait 0.2", "ignition on", "wait 2")
        assert codes(car["skid"]) == set()
        assert bench.state().faults == []


def test_both_routes_work_over_socketcand():
    """In real time, so all at once; and the new ECU gets its calibration without the minute's drive."""

    def over_the_wire(link, fault, route):
        procedure, expected = NEW_PARTS[fault]
        with connect(link, timeout_s=5) as car:
            repair(car, procedure.replace("skid-ecu-replacement", "stroke-sensor-init"), route, expected)

    yaw, stroke, ecu = NEW_PARTS
    jobs = [(yaw, "tester"), (yaw, "check-wire"), (stroke, "tester"), (ecu, "check-wire")]
    with ExitStack() as servers, ThreadPoolExecutor(len(jobs)) as pool:
        links = [servers.enter_context(served(faults=[fault])).link for fault, _ in jobs]
        for run in [pool.submit(over_the_wire, link, *job) for link, job in zip(links, jobs, strict=True)]:
            run.result()


def test_the_wrong_procedure_leaves_the_codes():
    result, left = run_auto("yaw-zero-point", "stroke-sensor-replaced")
    assert result.passed
    assert left == {"C1392"}


def test_the_demo_cars_other_faults_do_not_fail_it():
    with connect("demo") as car:
        assert run_procedure(car, "yaw-zero-point", auto=True).passed
    with connect("demo") as car:
        assert "C1210" not in codes(car["skid"])
        assert "C0200" in codes(car["skid"])


@pytest.mark.parametrize(
    ("instead", "measured"),
    [
        ({"park": ["lever N"]}, "Shift position: N (needs P)"),
        ({"park": ["drive 10"], "ignition on": []}, "(needs at most 0 km/h)"),
        ({"park": ["pedal 100"]}, "Stop light switch: on (needs off)"),
    ],
)
def test_a_broken_condition_stops_it_before_anything_is_erased(instead, measured):
    result, left = run_auto("yaw-zero-point", instead=instead)
    assert (result.result, result.exit_code) == ("failed", 1)
    assert result.message.startswith('Step 2, "Conditions"')
    assert measured in result.message
    assert (left, result.left_to_do) == (set(), [])


def test_a_slope_is_learned_as_level_and_the_zero_points_show_it():
    result, _ = run_auto("yaw-zero-point", instead={"grade 0": ["grade 18"]})
    assert failed_step(result).title == "The sensors read zero"
    assert "Acceleration zero point" in result.message
    assert "level floor" in result.advice


def test_the_wrong_gear_fails_the_check_wire_route_which_cannot_read_it():
    result, left = run_auto("yaw-zero-point", route="check-wire", instead={"park": ["lever N"]})
    assert failed_step(result).title == "Learn the zero points"
    assert "The slip lamp is on, not blinking" in result.message
    assert {"C1210", "C1336"} <= left
    assert "Do not hand the car back" in result.left_to_do[-1]
    assert [step.result for step in result.steps if step.title == "Remove the check wire"] == ["passed"]


def test_the_check_wire_erases_nothing_that_cannot_be_learned_again():
    result, left = run_auto("yaw-zero-point", "solenoid-sla-open", route="check-wire")
    assert "C1211" in result.message
    assert left.isdisjoint({"C1210", "C1345"})


def test_an_unbroken_service_pin_is_named():
    result, _ = run_auto("stroke-sensor-init", "stroke-sensor-replaced", instead={"pump-pedal 1": []})
    assert failed_step(result).measurements[0].value == pytest.approx(0.5, abs=0.03)
    assert "pin" in result.advice
