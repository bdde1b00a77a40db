import io
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dtc_db.definitions.units import Units
from tester import EcuError, InputError
from tester.live_data.recording import Row, RowWriter, Source, read_recording
from tester.live_data.stream import stream
from tester.live_data.trigger import NewDtc, Threshold, around_event
from tests.support.scripted import REAL_SKID, ScriptedEcu, in_turn, scripted_car


def rows_of(car, *names, **options):
    ecu = car["skid"]
    return stream(car, ecu, [ecu.definition.signals[name] for name in names], **options)


def test_signals_that_share_an_identifier_cost_one_request():
    ecu = ScriptedEcu("7B0:7B8", {"21 03": "61 03 67 66 66 67", "21 47": "61 47 FC 01 7D 7F 97"})
    with scripted_car(ecu) as car:
        row = next(rows_of(car, "wheel_speed_fl", "yaw_rate", "wheel_speed_fr", "lateral_g", units=Units.US))
    assert ecu.requests == ["21 03", "21 47"]
    expected = {"wheel_speed_fl": 81.126, "yaw_rate": -3, "wheel_speed_fr": 81.922, "lateral_g": -0.08}
    assert row.values == pytest.approx(expected, abs=1e-3)


def test_a_missed_sample_is_a_gap_and_a_silent_ecu_ends_the_stream():
    ecu = ScriptedEcu("7B0:7B8", {"21 21": in_turn("61 21 0A", "61 21", "61 21 0B", None)})
    speeds = []
    with scripted_car(ecu) as car, pytest.raises(EcuError, match="did not answer 21 21"):
        speeds.extend(row.values["vehicle_speed"] for row in rows_of(car, "vehicle_speed"))
    assert speeds == [12.8, None, 14.08, None, None]


def test_a_real_ecu_is_offered_only_the_signals_that_it_answers():
    with scripted_car(ScriptedEcu("7B0:7B8", REAL_SKID, otherwise=None)) as car:
        names = {signal.name for signal in car["skid"].available_signals()}
    assert names == {"vehicle_speed", *(f"wheel_speed_{wheel}" for wheel in ("fl", "fr", "rl", "rr"))}


def test_obd_live_data_and_readiness_follow_the_support_bitmap():
    script = {"01 00": "41 00 80 10 00 00", "01 01": "41 01 81 07 65 04", "01 0C": "41 0C 17 10"}
    ecu = ScriptedEcu("7E0:7E8", script, otherwise=None)
    with scripted_car(ecu, vehicle="generic") as car:
        values = car["engine"].read_many([signal.name for signal in car["engine"].available_signals()])
    expected = {"check_engine_lamp": 1, "confirmed_dtc_count": 1, "engine_speed": 1476}
    assert values.items() >= {**expected, "readiness_evap": 1, "readiness_catalyst": 0}.items()
    assert "01 05" not in ecu.requests


def test_a_threshold_keeps_the_seconds_before_and_after():
    ecu = ScriptedEcu("7B0:7B8", {"21 21": in_turn(*["61 21 00"] * 30, "61 21 10", "61 21 00")})
    with scripted_car(ecu) as car:
        rows = list(
            around_event(rows_of(car, "vehicle_speed"), [Threshold.parse("Vehicle_Speed >= 20")], 1, 0.5)
        )
    assert (rows[0].t, rows[-1].t, len(rows)) == (2.0, 3.5, 16)
    assert [(row.t, row.event) for row in rows if row.event] == [(3.0, "vehicle_speed >= 20")]


def test_a_new_code_triggers_and_an_old_one_does_not():
    lists = in_turn(*["53 01 52 10"] * 3, "53 02 52 10 42 00")
    with scripted_car(ScriptedEcu("7B0:7B8", {**REAL_SKID, "13 B0": lists})) as car:
        rows = around_event(islice(rows_of(car, "vehicle_speed"), 100), [NewDtc(car["skid"])], 0, 0)
        assert [(round(row.t), row.event) for row in rows] == [(3, "new DTC C0200")]


SOURCE = Source("skid", ["yaw_rate", "stroke_sensor"], Units.US, simulated=True)
ROWS = [
    Row(0.0, {"yaw_rate": -3.0, "stroke_sensor": 1.02}),
    Row(0.1, {"yaw_rate": None, "stroke_sensor": 1.5}, "hit"),
]


def written(as_csv):
    file = io.StringIO()
    writer = RowWriter(file, SOURCE, as_csv=as_csv)
    for row in ROWS:
        writer.write(row)
    return file.getvalue()


def test_the_stored_formats_of_version_1():
    assert written(as_csv=True) == (
        "t,yaw_rate,stroke_sensor,event,ecu,units,simulated,schema\n"
        "0.0,-3.0,1.02,,skid,us,true,1\n"
        "0.1,,1.5,hit,skid,us,true,1\n"
    )
    assert written(as_csv=False).splitlines()[0] == (
        '{"t": 0.0, "values": {"yaw_rate": -3.0, "stroke_sensor": 1.02}, '
        '"ecu": "skid", "units": "us", "simulated": true, "schema": 1}'
    )


@pytest.mark.parametrize(
    "content",
    [
        written(as_csv=False).encode("utf-16"),
        written(as_csv=True).encode(),
        (
            "Test drive;;\n;;\n"
            + written(as_csv=True).replace(",", ";").replace(".", ",").replace("true", "TRUE")
        )
        .replace("\n", "\r\n")
        .encode("utf-8-sig"),
    ],
)
def test_a_recording_reads_back_however_it_was_saved(tmp_path, content):
    path = tmp_path / "recording"
    path.write_bytes(content)
    recording = read_recording(path)
    assert (recording.source, recording.rows, recording.skipped_lines) == (SOURCE, ROWS, 0)


def test_a_cut_off_recording_gives_what_it_holds_and_a_newer_one_is_refused(tmp_path):
    path = tmp_path / "recording"
    path.write_text(written(as_csv=False)[:-20])
    assert (read_recording(path).rows, read_recording(path).skipped_lines) == (ROWS[:1], 1)
    path.write_text(written(as_csv=False).replace('"schema": 1', '"schema": 2'))
    with pytest.raises(InputError, match="Upgrade"):
        read_recording(path)


@given(st.booleans(), st.integers(0, 150), st.integers(0, 10), st.binary(max_size=6))
def test_a_damaged_recording_gives_rows_or_a_clear_error(tmp_path_factory, as_csv, start, length, junk):
    content = written(as_csv).encode()
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(content[:start] + junk + content[start + length :])
    try:
        assert read_recording(path).rows
    except InputError as error:
        assert "damaged" in str(error)
