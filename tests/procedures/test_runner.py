"""However a run ends, the valve is off, the teardown has run and the result is kept."""

import signal
import threading

import can
import pytest

from procedures import Person, Procedure, Route, Run, SimulatedTechnician, open_bench, run_procedure
from procedures.model import Guarded
from procedures.running.events import Instructed, Measured, Planned, StepEnded
from procedures.steps import (
    ActiveTest,
    Ask,
    Check,
    CheckCodes,
    Instruct,
    Limit,
    Measure,
    WaitFor,
    WaitForCodes,
)
from tester import connect
from tester.reports import load_report, save_report
from tests.support.guided import DisguisedBus

VALVE_IS_ON = Limit("skid.solenoid_flh", 1, 1)
HOLD_A_VALVE = Guarded(
    [
        Instruct("Join", "Join TC and CG.", ["tc on"]),
        ActiveTest("Valve on", "skid", "solenoid-flh", 5),
        Measure("Watch", [VALVE_IS_ON], seconds=2),
    ],
    [Instruct("Part", "Remove the wire.", ["tc off"])],
)


@pytest.fixture
def car():
    with connect("sim") as connected:
        yield connected


def procedure(*steps):
    return Procedure("trial", "Trial", [Route(steps)])


def run_until(car, happening, technician=None):
    """`happening` is called with the run, once the valve is on and being watched."""
    happenings = [happening]

    def on_event(event):
        if isinstance(technician, Person) and isinstance(event, Instructed):
            technician.answer()
        if isinstance(event, Measured) and happenings:
            happenings.pop()(run)

    steps = procedure(HOLD_A_VALVE, Check("Later", [Limit("skid.yaw_rate")]))
    run = Run(car, steps, technician or SimulatedTechnician(open_bench(car)), on_event=on_event)
    return run


def saved_runs(car):
    history = car.journal.history
    return history.load_job(history.latest_job().id).procedures


def audited(car):
    history = car.journal.history
    return history.load_job(history.latest_job().id).audit


def assert_wound_up(car, result, verdict, exit_code):
    assert (result.result, result.exit_code) == (verdict, exit_code)
    assert [step.result for step in result.steps] == ["passed", "passed", verdict, "passed", "skipped"]
    car.wait(0.1)
    assert car["skid"].read_many(["solenoid_flh", "tc_terminal"]) == {"solenoid_flh": 0, "tc_terminal": 0}
    assert [run.result for run in saved_runs(car)] == [verdict]
    assert [(each.action, each.result.split()[0]) for each in audited(car) if "solenoid" in each.action] == [
        ("start solenoid-flh", "accepted"),
        ("stop solenoid-flh", "accepted"),
    ]


def test_an_abort_from_another_thread(car):
    def abort(run):
        thread = threading.Thread(target=run.abort)
        thread.start()
        thread.join()

    assert_wound_up(car, run_until(car, abort).execute(), "aborted", 1)


@pytest.mark.parametrize(
    ("happening", "raised", "verdict", "exit_code"),
    [
        (lambda run: signal.raise_signal(signal.SIGINT), KeyboardInterrupt, "aborted", 130),
        (lambda run: signal.raise_signal(signal.SIGTERM), SystemExit, "aborted", 143),
        (lambda run: 1 / 0, ZeroDivisionError, "failed", 1),
    ],
)
def test_signals_and_bugs_are_raised_after_the_teardown(car, happening, raised, verdict, exit_code):
    run = run_until(car, happening)
    with pytest.raises(raised):
        run.execute()
    assert_wound_up(car, run.result, verdict, exit_code)


def test_a_car_that_starts_to_move(car):
    result = run_until(car, lambda run: car.link.bus.car.chassis.set_speed(5)).execute()
    assert_wound_up(car, result, "aborted", 4)
    assert "standstill" in result.message


def test_a_lost_link_says_what_may_still_be_on_and_the_ecu_lets_go(car, monkeypatch):
    def pulled(*_):
        raise can.CanOperationError("the cable was pulled")

    result = run_until(car, lambda run: monkeypatch.setattr(car.link.bus, "send", pulled), Person()).execute()
    assert (result.result, result.exit_code) == ("failed", 3)
    assert "switch the ignition off" in result.left_to_do[0]
    assert result.left_to_do[1] == "Remove the wire."
    simulated = car.link.bus.car
    assert simulated.ecus["skid"].forced
    simulated.run(6)
    assert not simulated.ecus["skid"].forced


def test_a_watcher_that_stays_broken_does_not_stop_the_teardown(car):
    def closed_terminal(event):
        if car.link.bus.car.controls.tc_cg:
            raise BrokenPipeError

    with pytest.raises(BrokenPipeError):
        run_procedure(car, procedure(HOLD_A_VALVE), auto=True, on_event=closed_terminal)
    assert car["skid"].read("tc_terminal") == 0


def test_an_abort_before_the_start_changes_nothing(car):
    run = run_until(car, None)
    run.abort()
    assert run.execute().result == "aborted"
    assert [step.result for step in run.result.steps[:3]] == ["aborted", "skipped", "skipped"]


def test_what_is_left_on_is_released_at_the_end(car):
    assert run_procedure(car, procedure(ActiveTest("On", "skid", "solenoid-flh", 5))).passed
    car.wait(0.1)
    assert car["skid"].read("solenoid_flh") == 0


def test_the_steps_are_known_before_the_first_one_starts(car):
    events = []
    run_procedure(car, procedure(HOLD_A_VALVE), auto=True, on_event=events.append)
    assert isinstance(events[0], Planned)
    assert [(step.title, step.evidence) for step in events[0].steps] == [
        *(("Join", None), ("Valve on", "published"), ("Watch", "simulated"), ("Part", None))
    ]
    assert [event.step.number for event in events if isinstance(event, StepEnded)] == [1, 2, 3, 4]


def test_a_no_fails_the_step_and_an_early_key_does_not_answer_it(car):
    person = Person()
    person.answer(True)
    result = run_procedure(
        car,
        procedure(Ask("Listen", "Does it click?")),
        person,
        on_event=lambda event: isinstance(event, Instructed) and person.answer(False),
    )
    assert result.message == 'Step 1, "Listen": Does it click? No.'


@pytest.mark.parametrize(
    "step", [CheckCodes("Codes", "skid"), WaitFor("Still", [Limit("skid.vehicle_speed", max=0)], timeout_s=1)]
)
def test_silence_passes_nothing(car, step):
    result = run_procedure(car, procedure(Instruct("Off", "Switch off.", ["ignition off"]), step), auto=True)
    assert (result.result, result.exit_code) == ("failed", 3)


def test_an_expected_code_is_given_time_to_set(car):
    unplug = Instruct("Unplug", "Unplug the sensor.", ["inject wheel-speed-fr-open"])
    assert run_procedure(
        car, procedure(unplug, CheckCodes("Set", "skid", present=["C0200"])), auto=True
    ).passed
    result = run_procedure(car, procedure(CheckCodes("Set", "skid", present=["C0205"])))
    assert "skid does not have C0205" in result.message


def test_what_the_simulated_technician_cannot_do_ends_the_wait(car):
    step = WaitFor(
        "Go", [Limit("skid.vehicle_speed", 5)], 900, text="Look.", actions=["expect-lamp eps on 0"]
    )
    result = run_procedure(car, procedure(step), auto=True)
    assert "The eps lamp is off, not on" in result.message
    assert result.seconds < 1


def test_a_run_shows_in_the_repair_report(tmp_path):
    with connect("sim", faults=["yaw-sensor-replaced"]) as car:
        car.scan()
        run_procedure(car, "yaw-zero-point", auto=True)
        car.scan()
        history = car.journal.history
        page = save_report(load_report(history, history.latest_job().id), tmp_path / "report.html")
    text = page.read_text("utf-8")
    assert "8. Learn the zero points" in text
    assert "Yaw rate zero point: 2 deg/s (needs -4 to 4 deg/s)" in text


def test_a_real_cars_audit_entry_is_on_disk_while_the_valve_is_on():
    seen = []

    def on_event(event):
        if isinstance(event, StepEnded):
            seen.extend(each.action for each in audited(car))

    with DisguisedBus() as bus, connect(bus, confirm=True) as car:
        run_procedure(car, procedure(ActiveTest("On", "skid", "solenoid-flh", 1)), on_event=on_event)
    assert "start solenoid-flh" in seen


def test_a_code_that_was_never_there_proves_no_sensor(car):
    events = []
    step = WaitForCodes("Prove", "skid", {"Pressure sensor": ["C1281"]})
    result = run_procedure(car, procedure(step), on_event=events.append)
    assert result.steps[0].detail == "No code was seen for: Pressure sensor"
    assert [list(event.proofs) for event in events if isinstance(event, Measured)] == [[]]


def test_a_check_that_could_read_nothing_has_not_passed(car):
    step = Check("Nothing", [Limit("skid.not_fitted", 0, 1, optional=True)])
    assert run_procedure(car, procedure(step)).steps[0].result == "skipped"
