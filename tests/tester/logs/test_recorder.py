import shutil
from pathlib import Path

import can
import pytest

from ecu_sim.vehicles.garage import VEHICLES
from tester import connect
from tester.errors import InputError, StorageError
from tester.links.base import Frame
from tester.logs.health import decode_log
from tester.logs.reader import LogReader
from tester.logs.recorder import Recorder

FRAMES = [Frame(1.0, 0x7B0, b"\x02\x13\xb0", True), Frame(1.5, 0x18DAF110, b"\x02\x53\x00")]
CONTENTS = [(frame.can_id, frame.data) for frame in FRAMES]


@pytest.mark.parametrize("suffix", [".log", ".asc", ".BLF", ".csv", ".trc", ".log.gz"])
def test_a_recording_is_read_back_even_if_it_is_never_closed(tmp_path, suffix):
    path, left_by_a_kill = tmp_path / f"scan{suffix}", tmp_path / "killed"
    with Recorder(path) as record:
        for frame in FRAMES:
            record(frame)
        shutil.copy(path, left_by_a_kill)
    with can.LogReader(path) as peer:
        assert [(message.arbitration_id, message.data) for message in peer] == CONTENTS
    for each in (path, left_by_a_kill):
        assert [(frame.can_id, frame.data) for frame in LogReader(each)] == CONTENTS


def test_the_default_is_a_candump_log_with_directions(tmp_path):
    with Recorder(tmp_path / "scan") as record:
        record(FRAMES[0])
    record(FRAMES[1])
    assert (tmp_path / "scan").read_text() == "(1.000000) can0 7B0#0213B0 T\n"


@pytest.mark.parametrize("name", ["missing/scan.log", ".", "scan.db"])
def test_an_unusable_path_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="Cannot record to"), Recorder(tmp_path / name):
        pass


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_does_not_interrupt_the_session():
    with pytest.raises(StorageError, match="incomplete"), Recorder("/dev/full") as record:
        record(FRAMES[0])
        went_on = True
    assert went_on


def findings(check):
    return check.simulated, check.vin, [(ecu.name, ecu.outcome, ecu.dtcs, ecu.identity) for ecu in check.ecus]


@pytest.mark.parametrize(
    ("vehicle", "faults"),
    [
        ("toyota-hybrid", ["wheel-speed-fr-open", "meter-silent"]),
        *((vehicle, []) for vehicle in VEHICLES),
    ],
)
def test_a_recorded_scan_decodes_to_what_the_scan_found(tmp_path, vehicle, faults):
    with connect("sim", vehicle, faults, record=tmp_path / "scan.log") as car:
        live = car.scan()
    decoded = decode_log(tmp_path / "scan.log")
    assert {ecu.outcome for ecu in live.ecus} >= ({"codes", "no-response"} if faults else {"none"})
    assert (decoded.vehicle, findings(decoded)) == (vehicle, findings(live))


def test_a_recorded_clear_decodes_to_both_reads(tmp_path):
    with connect("sim", faults=["wheel-speed-fr-open"], record=tmp_path / "clear.log") as car:
        live = car.clear(["skid"])
    decoded = decode_log(tmp_path / "clear.log")
    assert findings(decoded) == findings(live.after)
    assert [(clear.accepted, clear.before.dtcs) for clear in decoded.clears] == [
        (True, live.before.ecus[0].dtcs)
    ]
