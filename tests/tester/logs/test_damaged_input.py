"""Whatever a file holds, decoding gives a result or a one-line refusal."""

import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dtc_db.definitions.loader import load_vehicle
from tester.errors import InputError
from tester.links.base import Frame
from tester.logs.health import decode_log
from tester.logs.timeline import Timeline
from tests.support.logs import FORMATS, candump, frames, table, write_log

SCAN = frames("7E0#031902FF 7E8#100B5902FF033500 7E0#300000 7E8#2109C29300080000 750#670213B0 758#67025300")
TRANSCRIPT = (
    b">ATSH750\rOK\r>ATCEA67\rOK\r>ATCAF1\rOK\r>ATCRA758\rOK\r>07\r00A\r0:4704011801\r1:2202232610\r>"
)
DAMAGE = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 12),
        st.binary(max_size=6)
        | st.sampled_from([b"-1", b"9" * 400, b"nan", b"1e999", b"\n", b'"', b" ", b"F"]),
    ),
    min_size=1,
    max_size=4,
)
ISO_TP_BYTES = st.sampled_from(
    bytes.fromhex("00 01 02 03 04 07 10 12 13 14 18 19 21 22 30 43 53 54 58 59 62 78 7F FF")
)
FRAMES = st.builds(
    Frame,
    st.floats(0, 20),
    st.sampled_from([0x7DF, 0x7E0, 0x7E8, 0x750, 0x758, 0x7B0, 0x7B8, 0x002, 0x18DAF110]),
    st.lists(ISO_TP_BYTES, max_size=12).map(bytes),
    st.booleans(),
)


def damaged(content, damage):
    for place, removed, added in damage:
        at = int(place * len(content))
        content = content[:at] + added + content[at + removed :]
    return content


@pytest.mark.parametrize("log_format", [*FORMATS, "transcript", "gzip"])
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path, saved, log_format):
    special = {"transcript": TRANSCRIPT, "gzip": gzip.compress(candump(SCAN).encode(), mtime=0)}
    whole = special.get(log_format) or write_log(tmp_path, SCAN, log_format).read_bytes()

    @settings(max_examples=25)
    @given(DAMAGE)
    def check(damage):
        try:
            log = decode_log(saved(damaged(whole, damage))).log
        except InputError as error:
            assert "\n" not in str(error)
        else:
            assert log.frames + log.error_frames + log.remote_frames > 0

    check()


def test_any_frames_give_a_health_check_and_a_timeline(saved):
    @given(st.lists(FRAMES, min_size=1, max_size=25))
    def check(found):
        assert decode_log(saved(candump(found))).log.frames == len(found)
        assert all(entry.text for entry in Timeline(load_vehicle()).entries_of(found))

    check()


@pytest.mark.parametrize("log_format", ["log", "savvycan", "elm327-monitor"])
def test_a_file_cut_at_any_byte_never_reads_as_no_codes_or_as_other_codes(tmp_path, saved, log_format):
    whole = write_log(tmp_path, SCAN[:4], log_format).read_bytes()
    seen = set()
    for length in range(len(whole) // 2, len(whole) + 1):
        seen.add(table(decode_log(saved(whole[:length])))["7E8"])
    assert ("codes", "P0335-00", "U0293-00") in seen
    assert seen - {("codes", "P0335-00", "U0293-00")} <= {
        ("no-response",),
        ("incomplete",),
        ("incomplete", "P0335-00"),
        ("incomplete", "P0335-00", "U0293-00"),
    }
