"""The simulator in disguise stands in for a real car."""

import pytest

from dtc_db.definitions.loader import load_vehicle
from procedures import Person, list_procedures, open_bench, run_procedure
from procedures.bench.client import NoBenchError
from procedures.running.events import Instructed
from procedures.running.planning import invented_needs
from tester import connect
from tests.support.guided import DisguisedBus, codes

NEED_INVENTED_REQUESTS = [
    *("accumulator-zero-down", "air-bleeding", "accumulator-leak-down", "actuator-test", "radar-beam-axis"),
]
OWN_BYTES = (
    'extends = "toyota-hybrid"\n'
    '[ecus.skid.utilities.reset-memory]\nstart = "31 D1 01"\n'
    '[ecus.skid.utilities.test-mode]\nstart = "31 D5 01"\nstop = "31 D5 00"\n'
)


@pytest.fixture
def bus():
    with DisguisedBus("yaw-sensor-replaced") as disguised:
        yield disguised
        assert disguised.invented_requests() == []


def test_the_check_wire_route_is_picked_and_changes_nothing_over_the_link(bus):
    with connect(bus) as car:
        result = run_procedure(car, "yaw-zero-point", bus.person(car), confirm=True)
        assert (result.result, result.route, result.simulated) == ("passed", "check-wire", False)
        assert codes(car["skid"]) == set()
        assert run_procedure(car, "signal-check", bus.person(car)).route == "check-wire"
    assert bus.changes() == []
    assert {step.evidence for step in result.steps} == {None, "captured"}
    assert "Learn the stroke zero point and the valve offsets" in [
        step.title for step in result.steps if not step.confirmed
    ]


def test_no_check_wire_route_needs_an_invented_request():
    vehicle = load_vehicle("toyota-hybrid")
    routes = [
        route for each in list_procedures(vehicle) for route in each.routes if route.name == "check-wire"
    ]
    assert len(routes) == 4
    assert [need for route in routes for need in invented_needs(route, vehicle)] == []


def test_what_needs_invented_requests_is_refused_with_the_way_out(bus):
    with connect(bus, confirm=True) as car:
        for name in NEED_INVENTED_REQUESTS:
            result = run_procedure(car, name, bus.person(car), confirm=True)
            assert (result.result, result.exit_code) == ("refused", 4), name
            assert "definition file" in result.message
        forced = run_procedure(car, "yaw-zero-point", bus.person(car), route="tester", confirm=True)
    assert forced.result == "refused"
    assert "--route check-wire" in forced.message
    assert bus.changes() == []


def test_with_nobody_there_the_check_wire_route_is_offered(bus):
    with connect(bus, confirm=True) as car:
        result = run_procedure(car, "yaw-zero-point")
    assert (result.result, result.exit_code) == ("refused", 4)
    assert "check-wire route" in result.message
    assert bus.changes() == []


def test_there_is_no_simulated_technician(bus):
    with connect(bus) as car, pytest.raises(NoBenchError, match="only on a simulated car"):
        open_bench(car)


def agreeable():
    person = Person()
    return {"technician": person, "on_event": lambda event: isinstance(event, Instructed) and person.answer()}


@pytest.mark.parametrize("confirm", [False, lambda question: False])
def test_nothing_moves_without_confirmation(bus, confirm):
    with connect(bus) as car:
        result = run_procedure(car, "seat-belt-motor-check", confirm=confirm, **agreeable())
    assert (result.result, result.exit_code) == ("refused", 4)
    assert "--yes" in result.message
    assert bus.changes() == []


def test_one_confirmation_runs_the_belts_with_the_published_bytes(bus):
    questions = []
    with connect(bus) as car:
        result = run_procedure(
            car,
            "seat-belt-motor-check",
            confirm=lambda question: not questions.append(question),
            **agreeable(),
        )
    assert (result.result, result.route) == ("passed", "observed")
    assert questions == ["Run seat-belt-motor-check on a real car?"]
    sent = [request.hex(" ") for request in bus.changes() if request[0] == 0x30]
    assert sent == ["30 01 00 02", "30 01 00 00", "30 01 00 01", "30 01 00 00"]


def test_bytes_that_erase_nothing_do_not_pass_for_a_calibration(tmp_path):
    definition = tmp_path / "mine.toml"
    definition.write_text(OWN_BYTES.replace("31 D1 01", "31 D4 01"))
    with DisguisedBus() as bus, connect(bus, definition, confirm=True) as car:
        assert "It is erased" in run_procedure(car, "yaw-zero-point", bus.person(car)).message


def test_the_users_own_bytes_open_the_tester_route(tmp_path):
    definition = tmp_path / "mine.toml"
    definition.write_text(OWN_BYTES)
    with DisguisedBus("yaw-sensor-replaced") as bus, connect(bus, definition, confirm=True) as car:
        result = run_procedure(car, "yaw-zero-point", bus.person(car))
    assert (result.result, result.route) == ("passed", "tester")
    assert {step.evidence for step in result.steps if step.type == "utility"} == {"user"}
    assert [request.hex(" ") for _, request in bus.invented_requests()] == [
        "31 d1 01",
        "31 d5 01",
        "31 d5 00",
    ]
