import pytest

from dtc_db.history import History
from tester import EcuError, SafetyError, connect
from tests.support.scripted import Frames, ScriptedEcu, codes, scripted_car

CLEARS = ("04", "14")


def ecu_with_a_code(read, stored, empty, clear, cleared, address="7E0:7E8", **script):
    ecu = ScriptedEcu(address, {read: stored, **script})

    def on_clear():
        ecu.script[bytes.fromhex(read)] = empty
        return cleared

    ecu.script[bytes.fromhex(clear)] = on_clear
    return ecu


def toyota(clear="14", cleared="54", **script):
    return ecu_with_a_code("13 B0", "53 01 52 10", "53 00", clear, cleared, "7B0:7B8", **script)


def clears(ecu):
    return [request for request in ecu.requests if request[:2] in CLEARS]


@pytest.mark.parametrize(
    "exchange",
    [
        ("19 02 FF", "59 02 FF 52 10 00 09", "59 02 FF", "14 FF FF FF", [2, "54"]),
        ("13 B0", "53 01 52 10", "53 00", "14", ["7F 14 78", 3, "54"]),
        ("18 02 FF 00", "58 01 52 10 E0", "58 00", "14 FF 00", "54 FF 00"),
        ("03", "43 01 52 10", "43 00", "04", "44"),
    ],
)
def test_each_dialect_saves_clears_once_and_reads_again(exchange):
    ecu = ecu_with_a_code(*exchange)
    with scripted_car(ecu, confirm=True) as car:
        assert car["7E0:7E8"].clear_dtcs() == []
    assert clears(ecu) == [exchange[3]]
    with History() as history:
        scans = history.load_job(history.latest_job().id).scans
    assert [(scan.kind, len(scan.check.ecus[0].dtcs)) for scan in scans] == [
        ("before-clear", 1),
        ("after-clear", 0),
    ]


def test_a_toyota_that_lacks_service_14_is_cleared_with_04():
    ecu = toyota("04", "44")
    with scripted_car(ecu, confirm=True) as car:
        assert car["skid"].clear_dtcs() == []
    assert clears(ecu) == ["14", "04"]


def test_an_ecu_that_clears_only_in_its_extended_session():
    ecu = ScriptedEcu("7E0:7E8", {"19 02 FF": "59 02 FF 52 10 00 09", "10 03": "50 03"})
    ecu.script[b"\x14\xff\xff\xff"] = lambda: "54" if "10 03" in ecu.requests else "7F 14 7F"
    with scripted_car(ecu, confirm=True) as car:
        assert car.clear(["7E0:7E8"]).after.ecus[0].cleared


def test_a_refused_clear_is_an_error_and_the_codes_are_still_listed():
    with scripted_car(
        ScriptedEcu("7B0:7B8", {"13 B0": "53 01 52 10", "14": "7F 14 22"}), confirm=True
    ) as car:
        report = car.clear(["skid"]).after.ecus[0]
        assert (report.cleared, codes(report)) == (False, ["C1210"])
        with pytest.raises(EcuError, match="conditions not correct"):
            car["skid"].clear_dtcs()


def test_codes_that_could_not_be_read_in_full_are_not_cleared():
    ecu = toyota(**{"13 80": Frames("10 0A 53 04 42 00 42 05")})
    with scripted_car(ecu, confirm=True) as car:
        report = car.clear().after.ecus[0]
    assert (report.outcome, report.cleared, clears(ecu)) == ("incomplete", False, [])


def test_a_whole_car_clear_leaves_ecus_without_codes_alone():
    skid, power = toyota(), ScriptedEcu("7E2:7EA", {"13 B0": "53 00"})
    with scripted_car(skid, power, confirm=True) as car:
        car.clear()
    assert (clears(skid), clears(power)) == (["14"], [])


@pytest.mark.parametrize("clear", [lambda car: car.clear(), lambda car: car["skid"].raw("14")])
def test_without_history_a_read_warns_and_a_clear_does_not_go_ahead(tmp_path, clear):
    (tmp_path / "history.db").write_text("not a database, but something of the user's")
    ecu, warnings = toyota(), []
    with scripted_car(
        ecu, confirm=True, db=f"sqlite:///{tmp_path}/history.db", on_warning=warnings.append
    ) as car:
        assert codes(car.scan().ecus[0]) == ["C1210"]
        with pytest.raises(SafetyError, match="cannot be saved"):
            clear(car)
    assert len(warnings) == 1
    assert clears(ecu) == []


def test_on_the_simulator_a_code_returns_until_its_fault_is_repaired():
    with connect("sim", faults=["wheel-speed-fr-open"]) as car:
        (dtc,) = car["skid"].clear_dtcs()
        assert (dtc.code, dtc.states) == ("C0200", ["current"])
        assert dtc.freeze_frames[0].readings
        car.link.bus.car.repair("wheel-speed-fr-open")
        car.wait(3)
        assert car["skid"].clear_dtcs() == []


def saved_scans():
    with History() as history:
        return [
            (scan.kind, codes(scan.check.ecus[0])) for scan in history.load_job(history.latest_job().id).scans
        ]


def test_a_code_that_is_set_while_the_question_is_open_is_saved_too():
    ecu = toyota()

    def confirm(question):
        ecu.script[b"\x13\xb0"] = "53 02 42 00 52 10"
        return True

    with scripted_car(ecu, confirm=confirm) as car:
        car.clear(["skid"])
    assert saved_scans() == [("before-clear", ["C0200", "C1210"]), ("after-clear", [])]


def test_a_raw_clear_is_read_before_and_after():
    with scripted_car(toyota(), confirm=True) as car:
        car["skid"].raw("14")
    assert saved_scans() == [("before-clear", ["C1210"]), ("after-clear", [])]


@pytest.mark.parametrize("clear", [lambda ecu: ecu.clear_dtcs(), lambda ecu: ecu.raw("04")])
def test_no_clear_goes_to_every_ecu_at_once(clear):
    ecu = ScriptedEcu("7E0:7E8", {"03": "43 01 03 35"}, functional=True)
    with scripted_car(ecu, confirm=True) as car, pytest.raises(SafetyError, match="Every ECU"):
        clear(car["7DF:7E8"])
    assert clears(ecu) == []
