import pytest
from hypothesis import given
from hypothesis import strategies as st

from tester.links.elm327.answers import (
    DataLine,
    FrameLine,
    HeaderlessMessage,
    LengthLine,
    SegmentLine,
    Status,
    TextLine,
    headerless_messages,
    parse_line,
)

SPEED_ZERO = FrameLine(0x7E8, bytes.fromhex("03 41 0D 00"))


def parse_answer(text, headers=None):
    return [line for part in text.splitlines() if (line := parse_line(part, headers)) is not None]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("7E8 03 41 0D 00", SPEED_ZERO),
        ("7E803410D00", SPEED_ZERO),
        ("\x007e8 03 41\x00 0d 00 \xff", SPEED_ZERO),
        ("7E8 4 03 41 0D 00", SPEED_ZERO),
        ("SEARCHING...7E8 03 41 0D 00", SPEED_ZERO),
        ("18 DA F1 28 02 47 00", FrameLine(0x18DAF128, b"\x02\x47\x00")),
        ("18DAF128024700", FrameLine(0x18DAF128, b"\x02\x47\x00")),
        ("...48 6B 1A 41 00 88 18 00 10 BE", DataLine(bytes.fromhex("486B1A410088180010BE"))),
        ("41 0D 00", DataLine(b"\x41\x0d\x00")),
        ("00A", LengthLine(10)),
        ("1: 02 23", SegmentLine(1, b"\x02\x23")),
        ("NO DATA", Status.NO_DATA),
        ("NODATA", Status.NO_DATA),
        ("?", Status.NOT_UNDERSTOOD),
        ("BUS INIT: ...ERROR", Status.ERROR),
        ("ERR94", Status.ERROR),
        ("7E8 03 41 0D 00 <DATA ERROR", Status.DATA_ERROR),
        ("7E8 21 00 BUFFER FULL", Status.BUFFER_FULL),
        ("SEARCHING...", None),
        ("BUS INIT: OK", None),
        (" \x00", None),
        ("ELM327 v1.5", TextLine("ELM327 v1.5")),
    ],
)
def test_a_line_is_read_as_the_adapter_meant_it(text, expected):
    assert parse_line(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "7E8 03 1 0D 00 0",
        "7E803\xfe\xfe0D000000",
        "7E8 03 41 0D 00 00 00 00 00 00",
        "F E8 03 41",
        "FE803410D00",
    ],
)
def test_a_damaged_line_is_never_a_frame(text):
    assert isinstance(parse_line(text, headers=True), TextLine)


def test_headers_decide_what_an_even_line_is():
    assert parse_line("17FE007B024700", headers=True) == FrameLine(0x17FE007B, b"\x02\x47\x00")
    assert isinstance(parse_line("17FE007B024700"), DataLine)
    assert isinstance(parse_line("18DAF128024700", headers=False), DataLine)


def test_a_headerless_answer_is_cut_to_its_length():
    lines = parse_answer("00A\r0:470401180122\r1:02232610000000\r\r>")
    assert headerless_messages(lines) == [HeaderlessMessage(bytes.fromhex("47040118012202232610"), 10)]


@given(st.binary(min_size=1, max_size=8), st.integers(0, 0x7FF), st.sampled_from(["", " "]), st.booleans())
def test_every_frame_is_read_back(data, number, space, is_29_bit):
    can_id = 0x18DA0000 + number if is_29_bit else number
    text = space.join([f"{can_id:03X}", *(f"{byte:02X}" for byte in data)])
    assert parse_line(text) == FrameLine(can_id, data)


@given(st.binary(min_size=8, max_size=110), st.data())
def test_a_headerless_answer_that_lost_a_line_is_never_whole(payload, data):
    parts = [payload[:6], *(payload[at : at + 7].ljust(7, b"\0") for at in range(6, len(payload), 7))]
    lines = [f"{len(payload):03X}", *(f"{n % 16:X}: {part.hex(' ')}" for n, part in enumerate(parts))]
    assert headerless_messages(parse_answer("\r".join(lines))) == [HeaderlessMessage(payload, len(payload))]
    del lines[data.draw(st.integers(0, len(lines) - 1))]
    [message] = headerless_messages(parse_answer("\r".join(lines)))
    assert not message.is_whole
    assert payload.startswith(message.payload)


@given(st.text() | st.text("0123456789ABCDEF :.\r\0<>"), st.sampled_from([None, True, False]))
def test_any_text_gives_lines_and_never_an_impossible_frame(text, headers):
    lines = parse_answer(text, headers)
    assert all(0 < len(line.data) <= 8 for line in lines if isinstance(line, FrameLine))
    assert len(headerless_messages(lines)) <= len(lines)
