"""The safety rules, against ECUs that are not ours."""

import signal
import threading
import time

import pytest

from dtc_db.definitions.loader import built_in_vehicles, load_vehicle
from dtc_db.history import History
from tester import EcuError, InputError, LinkError, SafetyError, TesterError
from tests.support.scripted import PARKED, REAL_SKID, ScriptedEcu, in_turn, scripted_car

START, STOP = "30 21 02 FF 04", "30 21 00 FF 00"
READ_SERVICES = {"01", "02", "03", "07", "09", "0A", "12", "13", "17", "18", "19", "1A", "21", "22", "3E"}


def real_skid(**changes):
    script = {**REAL_SKID, START: "70 21", "30 21 05 FF 04": "70 21", STOP: "70 21"}
    return ScriptedEcu("7B0:7B8", script | changes)


def changes(ecu):
    return [request for request in ecu.requests if request[:2] not in READ_SERVICES]


def outputs(ecu):
    return [request for request in ecu.requests if request.startswith("30")]


def on_time_s(ecu, start=START):
    return ecu.times_s[ecu.requests.index(STOP)] - ecu.times_s[ecu.requests.index(start)]


def test_an_active_test_sends_the_published_bytes_once_and_lets_go_on_time():
    ecu = real_skid()
    with scripted_car(ecu, confirm=True) as car, car["skid"].actuate("solenoid-flh", seconds=1) as test:
        car.wait(10)
        assert (test.is_active, test.ending, test.is_released) == (False, "time up", True)
    assert outputs(ecu) == [START, STOP]
    assert on_time_s(ecu) == pytest.approx(1, abs=0.01)


def test_the_time_limit_holds_while_the_callers_code_sleeps():
    ecu = real_skid()
    with scripted_car(ecu, confirm=True, real_time=True) as car, car["skid"].actuate("solenoid-flh", 0.2):
        deadline_s = time.monotonic() + 20
        while STOP not in ecu.requests and time.monotonic() < deadline_s:
            time.sleep(0.02)
        assert outputs(ecu) == [START, STOP]


@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt, SystemExit])
def test_an_exception_releases(error):
    ecu = real_skid()
    with scripted_car(ecu, confirm=True) as car:
        with pytest.raises(error), car["skid"].actuate("solenoid-flh"):
            raise error
        assert outputs(ecu) == [START, STOP]


def test_closing_the_car_releases():
    ecu = real_skid()
    with scripted_car(ecu, confirm=True) as car:
        car["skid"].actuate("solenoid-flh").start()
        assert len(car.actuations) == 1
    assert outputs(ecu) == [START, STOP]


@pytest.mark.parametrize(
    "broken",
    [
        {"21 21": "61 21 03"},
        {"21 03": "61 03 00 00 01 00"},
        {"21 21": None, "21 03": None},
        {"21 21": "7F 21 12", "21 03": "61 03"},
    ],
    ids=["moving", "one wheel turning", "silent", "unreadable"],
)
def test_it_refuses_unless_the_car_is_known_to_stand(broken):
    ecu = real_skid(**broken)
    with scripted_car(ecu, confirm=True) as car, pytest.raises(SafetyError, match="not started"):
        car["skid"].actuate("solenoid-flh").start()
    assert changes(ecu) == []


def test_a_vehicle_without_a_standstill_signal_runs_no_test(tmp_path):
    path = tmp_path / "car.toml"
    path.write_text(
        f'[ecus.abs]\naddress = "7B0:7B8"\ntests.valve = {{ start = "{START}", stop = "{STOP}" }}'
    )
    ecu = real_skid()
    with scripted_car(ecu, vehicle=path, confirm=True) as car, pytest.raises(SafetyError, match="standstill"):
        car["abs"].actuate("valve").start()
    assert changes(ecu) == []


def test_a_car_that_starts_moving_during_the_question_is_not_actuated():
    ecu = real_skid()

    def confirm(question):
        ecu.script[b"\x21\x21"] = "61 21 05"
        return True

    with scripted_car(ecu, confirm=confirm) as car, pytest.raises(SafetyError, match="standstill"):
        car["skid"].actuate("solenoid-flh").start()
    assert outputs(ecu) == []


@pytest.mark.parametrize(
    ("answer", "within_s"),
    [("61 21 02", 0.3), ("7F 21 22", 0.3), (None, 1.5), (["7F 21 78", 1] * 30, 1.5)],
    ids=["moving", "refused", "silent", "pending"],
)
def test_a_broken_or_unreadable_interlock_releases(answer, within_s):
    ecu = real_skid()
    with scripted_car(ecu, confirm=True) as car:
        with pytest.raises(SafetyError, match="was stopped"), car["skid"].actuate("solenoid-flh", 5):
            ecu.script[b"\x21\x21"] = answer
            car.wait(10)
        assert on_time_s(ecu, "30 21 05 FF 04") < within_s


def test_a_stop_that_comes_while_the_start_is_being_prepared_calls_it_off():
    ecu = real_skid()
    with (
        scripted_car(ecu, confirm=lambda question: car.stop_all() or True) as car,
        pytest.raises(SafetyError, match="before it started"),
    ):
        car["skid"].actuate("solenoid-flh").start()
    assert (outputs(ecu), car.actuations) == ([], [])


def test_the_stop_does_not_wait_behind_a_hanging_read():
    ecu = real_skid(**{"21 47": ["7F 21 78", 1] * 30})
    with scripted_car(ecu, confirm=True) as car, car["skid"].actuate("solenoid-flh", 0.5):
        assert car["skid"].sample(["yaw_rate"]).failures
    assert on_time_s(ecu) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("answer", "sent"),
    [
        (None, [START, STOP, STOP]),
        ("7F 30 78", [START, STOP, STOP]),
        ("7F 30 21", [START]),
        ("7F 30 22", [START]),
    ],
)
def test_a_start_is_never_repeated_and_a_doubtful_one_is_released(answer, sent):
    ecu = real_skid(**{START: answer})
    with scripted_car(ecu, confirm=True) as car, pytest.raises((EcuError, SafetyError)):
        car["skid"].actuate("solenoid-flh").start()
    assert outputs(ecu) == sent


def test_a_lost_stop_is_sent_again():
    ecu = real_skid(**{STOP: in_turn(None, "70 21")})
    with scripted_car(ecu, confirm=True) as car, car["skid"].actuate("solenoid-flh"):
        pass
    assert outputs(ecu) == [START, STOP, STOP]


def test_a_release_that_is_not_confirmed_outranks_other_errors():
    with (
        scripted_car(real_skid(**{STOP: None}), confirm=True) as car,
        pytest.raises(EcuError, match="switch the ignition off"),
        car["skid"].actuate("solenoid-flh"),
    ):
        raise ValueError


def test_a_lost_link_says_that_the_actuator_may_be_on():
    with scripted_car(real_skid(), confirm=True) as car:
        test = car["skid"].actuate("solenoid-flh").start()
        car.link.bus.is_broken = True
        with pytest.raises(LinkError, match="may be on until the ECU's own time-out"):
            test.wait()


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (("solenoid-flh", 6), SafetyError),
        (("solenoid-flh", 0), InputError),
        (("solenoid-flh", float("nan")), InputError),
        (("solenoid-flh", 1, 1), InputError),
        (("solenoid-sla", 1, 9), InputError),
        (("solenoid-xyz",), InputError),
    ],
)
def test_limits_of_time_and_value(arguments, error):
    with scripted_car(real_skid(), confirm=True) as car, pytest.raises(error):
        car["skid"].actuate(*arguments)


@pytest.mark.parametrize("confirm", [False, lambda question: False])
@pytest.mark.parametrize(
    "change",
    [
        lambda car: car["skid"].actuate("solenoid-flh").start(),
        lambda car: car["skid"].clear_dtcs(),
        lambda car: car.clear(),
        lambda car: car["skid"].raw("14"),
        lambda car: car["skid"].raw("11 01"),
        lambda car: car["skid"].raw("BA 01"),
        lambda car: car["skid"].raw(START),
    ],
)
def test_nothing_changes_on_a_real_car_without_confirmation(change, confirm):
    ecu = real_skid(**{"13 B0": "53 01 42 00"})
    with scripted_car(ecu, confirm=confirm) as car, pytest.raises(SafetyError, match="--yes"):
        change(car)
    assert changes(ecu) == []


@pytest.mark.parametrize("software", [b"F152676144", b"XSIM", b"sim-skid", b""])
@pytest.mark.parametrize("vehicle_name", built_in_vehicles())
def test_no_invented_request_reaches_an_ecu_that_is_not_ours(vehicle_name, software):
    vehicle = load_vehicle(vehicle_name)
    number = software.ljust(16, b"\0").hex()
    script = {**PARKED, "1A 88 01": f"5A 88 01 {number}", "22 F1 81": f"62 F1 81 01 {number}"}
    script |= {"13 B0": "53 01 42 00", "19 02 FF": "59 02 FF 42 00 00 09", "18 02 FF 00": "58 01 51 40 E0"}
    ecus = {name: ScriptedEcu(ecu.address, script) for name, ecu in vehicle.ecus.items()}
    with scripted_car(*ecus.values(), vehicle=vehicle, confirm=True) as car:
        assert not car.scan().simulated
        for ecu in car:
            definition = ecu.definition
            ecu.available_signals()
            for name in invented(definition.signals):
                with pytest.raises(SafetyError, match="invention"):
                    ecu.read(name)
            for name in invented(definition.tests):
                with pytest.raises(SafetyError, match="invention"):
                    ecu.actuate(name).start()
            for name in invented(definition.utilities):
                with pytest.raises(SafetyError, match="invention"):
                    ecu.utility(name).start()
                with pytest.raises(SafetyError, match="invention"):
                    ecu.raw(definition.utilities[name].start)
    for name, ecu in ecus.items():
        signals = vehicle.ecus[name].signals
        real = {signal.request for signal in signals.values() if signal.evidence != "simulated"}
        assert not {signals[each].request for each in invented(signals)} - real & set(ecu.requests)
        assert not [request for request in ecu.requests if request.startswith("12 FF")]
        assert changes(ecu) == []


def invented(entries):
    return [name for name, entry in entries.items() if entry.evidence == "simulated"]


def test_the_ecu_is_asked_again_who_it_is_before_each_change():
    ecu = real_skid(**{"1A 88 01": "5A 88 01" + b"SIM-SKID".ljust(16, b"\0").hex()})
    with scripted_car(ecu, confirm=True) as car:
        assert car["skid"].is_simulated
        ecu.script[b"\x1a\x88\x01"] = REAL_SKID["1A 88 01"]
        with pytest.raises(SafetyError, match="invention"):
            car["skid"].actuate("pump").start()


def test_the_users_own_bytes_run_where_ours_may_not(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(
        'extends = "toyota-hybrid"\n[ecus.skid.tests.pump]\n'
        'start = "30 99 01"\nstop = "30 99 00"\nconditions = []'
    )
    ecu = real_skid(**{"30 99 01": "70 99", "30 99 00": "70 99"})
    with scripted_car(ecu, vehicle=path, confirm=True) as car, car["skid"].actuate("pump") as test:
        assert test.entry.evidence == "user"
    assert outputs(ecu) == ["30 99 01", "30 99 00"]


def test_a_signal_cannot_smuggle_a_change(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(f'extends = "toyota-hybrid"\n[ecus.skid.signals.trap]\nrequest = "{START}"')
    ecu = real_skid()
    with scripted_car(ecu, vehicle=path, confirm=True) as car, pytest.raises(SafetyError, match="read-only"):
        car["skid"].read("trap")
    assert changes(ecu) == []


def test_a_raw_actuation_is_interlocked_and_released_like_any_other():
    ecu = real_skid()
    with scripted_car(ecu, confirm=True) as car:
        assert car["skid"].raw(START).is_positive
        ecu.script[b"\x21\x21"] = "61 21 10"
        with pytest.raises(SafetyError, match="standstill"):
            car["skid"].raw(START)
    assert outputs(ecu) == [START, STOP]


@pytest.mark.parametrize("request_hex", ["34 00 44", "36 01 00", "10 02", "3D 11 00 01 00"])
def test_flashing_is_refused(request_hex):
    with scripted_car(real_skid(), confirm=True) as car, pytest.raises(SafetyError, match="flashing"):
        car["skid"].raw(request_hex)


def test_changes_are_in_the_audit_log():
    with scripted_car(real_skid(), confirm=True) as car, car["skid"].actuate("solenoid-flh"):
        pass
    with History() as history:
        audit = history.load_job(history.latest_job().id).audit
    assert [(entry.action, entry.request) for entry in audit[1:]] == [
        ("start solenoid-flh", START),
        ("stop solenoid-flh", STOP),
    ]
    assert all("accepted" in entry.result for entry in audit)


def test_without_an_audit_log_nothing_is_actuated(tmp_path):
    (tmp_path / "file").touch()
    ecu = real_skid()
    with (
        scripted_car(ecu, confirm=True, db=f"sqlite:///{tmp_path}/file/history.db") as car,
        pytest.raises(SafetyError, match="audit log"),
    ):
        car["skid"].actuate("solenoid-flh").start()
    assert changes(ecu) == []


def test_a_late_answer_to_the_start_does_not_pass_for_the_stops():
    ecu = real_skid(**{START: ["7F 30 78", 0.6, "70 21"], STOP: in_turn(None, "70 21")})
    with scripted_car(ecu, confirm=True) as car, pytest.raises(EcuError):
        car["skid"].actuate("solenoid-flh", 0.5).start()
    assert outputs(ecu) == [START, STOP, STOP]


def test_a_busy_ecu_is_asked_to_stop_until_it_does():
    ecu = real_skid(**{STOP: in_turn(*["7F 30 21"] * 20, "70 21")})
    with scripted_car(ecu, confirm=True) as car, car["skid"].actuate("solenoid-flh") as test:
        pass
    assert test.is_released


def test_a_running_test_is_not_started_again():
    ecu = real_skid()
    with scripted_car(ecu, confirm=True) as car, car["skid"].actuate("solenoid-flh") as test:
        with pytest.raises(SafetyError, match="running already"):
            car["7B0:7B8"].actuate("solenoid-flh").start()
        assert (test.is_active, outputs(ecu)) == (True, [START])


def test_an_error_that_fells_the_guard_releases_at_once():
    errors = [RuntimeError("in a listener")]

    def listener(frame):
        if errors:
            raise errors.pop()

    ecu = real_skid()
    with scripted_car(ecu, confirm=True) as car:
        test = car["skid"].actuate("solenoid-flh").start()
        car.link.frame_listeners.append(listener)
        car.wait(0.5)
        assert (test.is_active, test.is_released, outputs(ecu)) == (False, True, [START, STOP])
        with pytest.raises(TesterError, match="in a listener"):
            test.wait()


def test_ctrl_c_waits_for_the_end_of_the_schedulers_turn():
    finished = []

    def listener(frame):
        if not finished:
            signal.raise_signal(signal.SIGINT)
            finished.append(frame)

    with scripted_car(real_skid(), confirm=True) as car:
        with pytest.raises(KeyboardInterrupt), car["skid"].actuate("solenoid-flh") as test:
            car.link.frame_listeners.append(listener)
            car.wait(1)
        assert finished
        assert test.is_released


def test_sigterm_unwinds_even_if_no_test_starts_on_the_main_thread():
    with scripted_car(real_skid()), pytest.raises(SystemExit):
        signal.getsignal(signal.SIGTERM)(signal.SIGTERM, None)
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_a_failed_release_that_nobody_waited_for_is_raised_on_closing():
    car = scripted_car(real_skid(**{STOP: "7F 30 22"}), confirm=True, real_time=True)
    car["skid"].actuate("solenoid-flh", 0.2).start()
    for thread in threading.enumerate():
        if thread.name.startswith("guard of"):
            thread.join()
    with pytest.raises(EcuError, match="switch the ignition off"):
        car.close()


@pytest.mark.parametrize(
    ("start", "stops"),
    [
        ("30 21 02 FF 05", [STOP]),
        ("30 2D 1E 00 00 0E 0E", [f"30 2D 00 00 00 {mask} 00" for mask in ("01", "02", "04", "08")]),
    ],
)
def test_raw_bytes_for_several_valves_at_once_are_released_too(start, stops):
    ecu = real_skid(**dict.fromkeys([start, *stops], f"70 {start[3:5]}"))
    with scripted_car(ecu, confirm=True) as car:
        assert car["skid"].raw(start).is_positive
    assert outputs(ecu) == [start, *stops]


@pytest.mark.parametrize("request_hex", ["30 21 02 FF 05", "30 77 01", "31 77", "11 01"])
def test_no_raw_control_reaches_a_moving_car_but_a_stop_does(request_hex):
    ecu = real_skid(**{"21 21": "61 21 10"})
    with scripted_car(ecu, confirm=True) as car:
        with pytest.raises(SafetyError, match="standstill"):
            car["skid"].raw(request_hex)
        assert car["skid"].raw(STOP).is_positive
    assert changes(ecu) == [STOP]


def test_raw_bytes_cannot_lift_the_time_limit():
    with scripted_car(real_skid(), confirm=True) as car, pytest.raises(SafetyError, match="5 s at most"):
        car["skid"].raw("30 21 FF FF 04")


def test_an_active_test_does_not_touch_the_database_while_its_actuator_is_on(monkeypatch):
    ecu, seen = real_skid(), []
    monkeypatch.setattr(History, "finish_audit", lambda *_: seen.append(outputs(ecu)))
    with scripted_car(ecu, confirm=True) as car, car["skid"].actuate("solenoid-flh"):
        pass
    assert seen == [[], [START, STOP], [START, STOP]]
