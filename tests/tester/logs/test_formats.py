import gzip
import struct
import zlib

import can
import pytest

from tester.errors import InputError
from tester.links.base import Frame
from tester.logs.formats.source import CHUNK_BYTES
from tester.logs.reader import LogReader
from tests.support.logs import (
    FORMATS,
    TEXT_FORMATS,
    candump,
    frames,
    write_log,
    write_with_python_can,
)

SAMPLE = frames("7E0#031902FF00000000 7E8#075902FF03350009 18DA10F1#0103 18DAF110#0443010118 0F1#34010040")
UNTIMED = ("screen-untimed", "elm327-monitor")


def read(path):
    reader = LogReader(path)
    return list(reader), reader.summary


def contents(found):
    return [(frame.can_id, frame.data) for frame in found]


@pytest.mark.parametrize("log_format", FORMATS)
def test_each_format_is_known_by_its_content(tmp_path, log_format):
    found, summary = read(write_log(tmp_path, SAMPLE, log_format))
    assert contents(found) == contents(SAMPLE)
    assert (summary.frames, summary.skipped_lines, summary.warnings) == (5, 0, [])
    if log_format not in UNTIMED:
        assert [frame.time_s for frame in found] == pytest.approx([0, 0.01, 0.02, 0.03, 0.04], abs=1e-6)


@pytest.mark.parametrize("log_format", TEXT_FORMATS)
@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", " \n\n").encode() + b"\x1a",
        lambda text: text.rstrip().encode(),
        lambda text: text.encode() + bytes(100_000),
        lambda text: ("Prüfung am Montag\n" + text).encode("cp1252"),
        lambda text: gzip.compress(text.encode()),
        lambda text: gzip.compress(text[:70].encode()) + gzip.compress(text[70:].encode()),
    ],
    ids=["bom", "utf16", "utf16be", "cr", "blanks", "no-end", "zeros", "title", "gzip", "joined-gzip"],
)
def test_a_file_saved_another_way_gives_the_same_frames(tmp_path, saved, log_format, resave):
    text = write_log(tmp_path, SAMPLE, log_format).read_text()
    assert contents(read(saved(resave(text)))[0]) == contents(SAMPLE)


@pytest.mark.parametrize("log_format", ["log", "asc", "csv", "txt", "blf", "db"])
def test_remote_and_error_frames_are_counted_and_fd_frames_are_read(tmp_path, log_format):
    messages = [
        can.Message(1, 0x7E8, False, is_remote_frame=True, dlc=8),
        can.Message(2, is_error_frame=True),
        can.Message(3, 0x7E8, False, is_fd=True, data=bytes(range(12))),
    ]
    found, summary = read(write_with_python_can(tmp_path / "capture", messages, log_format))
    assert contents(found) == [(0x7E8, bytes(range(12)))]
    assert (summary.remote_frames, summary.error_frames, summary.skipped_lines) == (1, 1, 0)


@pytest.mark.parametrize(
    ("line", "frame"),
    [
        ("(1.0) can0 7E8#035902FF R", Frame(1.0, 0x7E8, b"\x03\x59\x02\xff")),
        ("(1.0) can0 7e0#0213b0 T", Frame(1.0, 0x7E0, b"\x02\x13\xb0", True)),
        ("(1.0)  vcan10 7E8##1025300", Frame(1.0, 0x7E8, b"\x02\x53\x00")),
        ("(1,5) can0 7E8#0253000000000000_E", Frame(1.5, 0x7E8, b"\x02\x53" + bytes(6))),
        ("  can0  TX - -  7E0   [2]  01 3E   '.>'", Frame(0, 0x7E0, b"\x01\x3e", True)),
        ("  can0  7E8  [12]  " + "AB " * 12, Frame(0, 0x7E8, b"\xab" * 12)),
        (" (1970-01-01 00:01:00.5)  can0  7E8   [1]  AB", Frame(60.5, 0x7E8, b"\xab")),
        ("D2,LEN,D1,ID,Time Stamp\n7E,2.0,01,7E8,2000000.0", Frame(2.0, 0x7E8, b"\x01\x7e")),
        ("11,201   0F1      4           34 01 00 40", Frame(11.201, 0xF1, b"\x34\x01\x00\x40")),
        ("@ TEXT @ 3 @\r2,500\t1\t0004\t7C8\t1\t7E\t00000000\t~", Frame(2.0005, 0x7C8, b"\x7e")),
        ("base dec timestamps absolute\n 1.0 1 2024 Rx d 2 1 126", Frame(1.0, 0x7E8, b"\x01\x7e")),
        (" 1.0 1 Diag Rx d 1 7E Length = 1 BitCount = 2 ID = 2024", Frame(1.0, 0x7E8, b"\x7e")),
        (" 1.0 CANFD 1 Rx 7e8 Diag 1 0 1 1 7E 0 0 3000", Frame(1.0, 0x7E8, b"\x7e")),
        (" 7 1000.000 FD 1 07E8 Tx - 9 " + "AB " * 12, Frame(1.0, 0x7E8, b"\xab" * 12, True)),
        ('sep=;\n"LEN";"ID";"TIME STAMP";"D1"\n"1";"7E8";"2000000";"7"\n;;;', Frame(2.0, 0x7E8, b"\x07")),
        ("Time Stamp,ID,Extended,LEN,D1\n2000000,7.00E+08,FALSE,1,7", Frame(2.0, 0x7E8, b"\x07")),
        (" \x1b[1;31m can0\x1b[0m  7E8   [1]  07", Frame(0.0, 0x7E8, b"\x07")),
        ("7E8#07", Frame(0.0, 0x7E8, b"\x07")),
    ],
)
def test_dialects_of_a_line(saved, line, frame):
    found, summary = read(saved(line))
    assert (found, summary.skipped_lines) == ([frame], 0)


@pytest.mark.parametrize(
    "text",
    [
        "  vcan0  20000004   [8]  00 00 00 00 00 00 00 00   ERRORFRAME\n\tcontroller-problem{}\n"
        "  vcan0  123   [2]  remote request",
        "(1.0) can0 20000004#0000000000000000\n(1.0) can0 123#R2",
        ";$FILEVERSION=1.1\n 1) 1.0 Error 0008 4 00 19 08 00\n 2) 2.0 Rx 0100 3 RTR",
        ";##\n 1) 1 0008 4 ERROR 00 19 08\n 2) 2 0100 3 RTR\n 3) 3 FFFFFFFF 4 00 00 00 08 BUSHEAVY",
        ";$FILEVERSION=2.1\n 1 1.0 ER 1 - Rx - 5 04 00 02 00 00\n 2 2.0 RR 1 0100 Rx - 3",
        " 1.0 1 ErrorFrame\n 2.0 1 100 Rx r\n 3.0 1 Statistic: D 0 R 0\n 4.0 CAN 1 Status:chip status",
    ],
)
def test_error_and_remote_rows_do_not_break_a_reader(saved, text):
    found, summary = read(saved(text))
    assert (found, summary.error_frames, summary.remote_frames, summary.skipped_lines) == ([], 1, 1, 0)


def test_savvycan_keeps_file_order_and_the_sign_of_its_times(saved):
    rows = "-1769872318259854,00000141,false,Rx,0,8,1A,29,6E,68,4F,82,00,05,\n"
    rows += "-1769872318159854,00000142,false,Rx,0,1,01,\n"
    for header in ("Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2,D3,D4,D5,D6,D7,D8\n", ""):
        (first, second), _ = read(saved(header + rows))
        assert (first.can_id, first.data.hex(), second.can_id) == (0x141, "1a296e684f820005", 0x142)
        assert second.time_s - first.time_s == pytest.approx(0.1, abs=1e-5)


def test_times_that_wrap_or_are_gaps_come_out_rising(saved):
    assert [frame.time_s for frame in read(saved("59,5 0F1 1 00\n00,5 0F1 1 00"))[0]] == [59.5, 60.5]
    gaps = "base hex timestamps relative\n 1.0 1 F1 Rx d 1 00\n 0.5 1 F1 Rx d 1 00"
    assert [frame.time_s for frame in read(saved(gaps))[0]] == [1.0, 1.5]


def test_skipped_lines_are_counted_and_shown_harmlessly(saved):
    found, summary = read(saved("(1.0) can0 7E8#01\n\x1b[2Jnoise\n(nan) can0 7E8#01\n(2.0) can0 7E8#0"))
    assert (len(found), summary.skipped_lines) == (1, 3)
    assert summary.skipped_examples[0] == "line 2: \\x1b[2Jnoise"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_no_frame_is_lost_between_chunks(saved, line_end):
    many = [Frame(number, 0x100, number.to_bytes(4)) for number in range(CHUNK_BYTES // 12)]
    found, summary = read(saved(candump(many).replace("\n", line_end) + "noise"))
    assert (found, summary.skipped_examples) == (many, [f"line {len(many) + 1}: noise"])


@pytest.mark.parametrize("packing", ["blf", "gzip"])
def test_a_cut_off_packed_file_gives_what_it_holds(tmp_path, saved, packing):
    many = [Frame(number, 0x100, number.to_bytes(4)) for number in range(4000)]
    whole = (
        write_log(tmp_path, many, "blf").read_bytes()
        if packing == "blf"
        else gzip.compress(candump(many).encode())
    )
    found, summary = read(saved(whole[: len(whole) * 9 // 10]))
    assert 3000 < len(found) < 4000
    assert found[:-1] == many[: len(found) - 1]
    assert "cut off" in summary.warnings[0]


def blf(*containers):
    content = b"LOGG" + struct.pack("<L", 144) + bytes(136)
    for objects in containers:
        packed = zlib.compress(objects)
        content += b"LOBJ" + struct.pack("<HHLLH6xL4x", 16, 1, 32 + len(packed), 10, 2, len(objects)) + packed
    return content


BLF_FRAME = b"LOBJ" + struct.pack("<HHLLLHHQHBBL8s", 32, 1, 48, 1, 1, 0, 0, 150_000, 1, 0, 1, 0x7E8, b"\x7e")


def test_blf_goes_on_after_an_object_of_size_zero_and_gives_relative_times(saved):
    empty = bytes.fromhex("4C4F424A 20000100 00000000") + bytes(36)
    found, summary = read(saved(blf(BLF_FRAME + empty + BLF_FRAME[:20], BLF_FRAME[20:])))
    assert found == [Frame(1.5, 0x7E8, b"\x7e")] * 2
    assert summary.skipped_examples == ["object: impossible size 0"]


def test_blf_goes_on_after_a_damaged_container(saved):
    content = bytearray(blf(BLF_FRAME, BLF_FRAME))
    content[176:180] = b"????"
    found, summary = read(saved(bytes(content)))
    assert (len(found), summary.skipped_lines) == (1, 1)


def test_blf_reads_canoes_fd_object(saved):
    body = (
        struct.pack("<BBBBLLLLLLLHBBL", 1, 9, 12, 0, 0x7E8, 0, 0x1000, 0, 0, 0, 0, 0, 1, 0, 0) + b"\xab" * 12
    )
    header = b"LOBJ" + struct.pack("<HHLLLHHQ", 32, 1, 32 + len(body), 101, 2, 0, 0, 10**9)
    path = saved(blf(header + body))
    assert read(path)[0] == [Frame(1.0, 0x7E8, b"\xab" * 12, True)]
    assert [(peer.arbitration_id, peer.data, peer.is_rx) for peer in can.BLFReader(path)] == [
        (0x7E8, b"\xab" * 12, False)
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b"", "is empty"),
        (lambda: b" \r\n\r\n", "is empty"),
        (lambda: b"Dear customer,\nyour car is ready.\n", "known format"),
        (lambda: b"10\n21\n43\n03\n", "known format"),
        (lambda: b"Time Stamp,ID,Extended,Bus,LEN,D1\n1,x", "is SavvyCAN CSV, but .* Cannot read line 2"),
        (lambda: b"PK\x03\x04....", "zip archive"),
        (lambda: b"\x1f\x8b damaged", "gzip data is damaged"),
        (lambda: b"(1.0) can0 7E8#01\n" + b"A" * 1_000_000, "line over the limit"),
        (lambda: gzip.compress(b"(1.0) can0 7E8#01\n" + bytes(20_000_000)), "unpacks to over 200 times"),
        (lambda: blf(bytes(20_000_000)), "unpacks to over 200 times"),
    ],
)
def test_a_file_that_is_no_log_is_refused_in_one_line(saved, content, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(saved(content()))
    assert "\n" not in str(refusal.value)


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path in (tmp_path / "missing.log", tmp_path):
        with pytest.raises(InputError, match="Cannot read"):
            read(path)


def test_relative_asc_times_that_only_rise_count_from_the_start(saved):
    lines = "".join(f"{time} 1 7E8 Rx d 1 00\n" for time in (20.0, 20.5, 21.0))
    found, _ = read(saved(f"base hex  timestamps relative\n{lines}"))
    assert [frame.time_s for frame in found] == [20.0, 20.5, 21.0]
