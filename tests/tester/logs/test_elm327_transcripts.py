import pytest

from tester.logs.health import decode_log
from tests.support.logs import table

FOUR_CODES = ("codes", "P0118", "P0122", "P0223", "P2610")


@pytest.mark.parametrize(
    "transcript",
    [
        ">07\r00A\r0:470401180122\r1:02232610000000\r\r>",
        ">07\r07\rSEARCHING...\r00A \r0: 47 04 01 18 01 22 \r1: 02 23 26 10 00 00 00 \r\r>",
        "> 07\n< 00A\\r0:470401180122\\r1:02232610000000\n",
        "ATZ\nELM327 v1.5\nATH1\nOK\n07\n7E8 10 0A 47 04 01 18 01 22\n7E8 21 02 23 26 10 00 00 00\n",
        ">at s0\nOK\n>07 1\n7e8100a470401180122\n7e82102232610000000\n",
        "[obd.elm327] write: b'07\\r'\n[obd.elm327] read: b'00A\\r0:470401180122\\r1:02232610000000\\r\\r>'",
        "12:00:00.100 TX: 07\n12:00:00.150 RX: 00A\n12:00:00.151 RX: 0:470401180122\n"
        "12:00:00.152 RX: 1:02232610000000",
        ">ATCAF0\nOK\n>ATSH7E0\nOK\n>01 07\n10 0A 47 04 01 18 01 22\n21 02 23 26 10 00 00 00\n>",
        ">STPX H:7E0, D:07\n7E8 10 0A 47 04 01 18 01 22\n7E8 21 02 23 26 10 00 00 00\n",
    ],
)
def test_every_style_of_transcript_skips_the_count_byte(saved, transcript):
    check = decode_log(saved(transcript))
    assert table(check) == {"7E8": FOUR_CODES}
    assert (check.log.format, check.log.skipped_lines) == ("ELM327 transcript", 0)


def test_foreign_answers_between_29_bit_ones_are_ignored(saved):
    answers = (
        r"18 DA F1 11 04 41 0C 17 10\r18 DA F1 28 02 47 00\r18 DA F1 18 02 47 00\r18 DA F1 40 02 47 00\r"
        r"18 DA F1 11 06 47 02 22 6D 22 6E\r18 DA F1 11 03 41 0D 00\r18 DA F1 11 03 41 11 48\r\r>"
    )
    assert table(decode_log(saved(f"> 07\n< {answers}"))) == {
        "18DAF111": ("codes", "P226D", "P226E"),
        **dict.fromkeys(("18DAF118", "18DAF128", "18DAF140"), ("none",)),
    }


@pytest.mark.parametrize(
    ("transcript", "expected"),
    [
        (
            ">ATSH7B0\nOK\n>13B0\n53 01 52 10\n>ATSH781\nOK\n>13B0\nNO DATA\n",
            {"7B8": ("codes", "C1210"), "789": ("no-response",)},
        ),
        (">ATSH784\nOK\n>ATCRA785\nOK\n>1802FF00\n58 01 51 00 60\n", {"785": ("codes", "C1100")}),
        (
            ">ATSH750\nOK\n>ATCEA67\nOK\n>1902FF\n007\n0:5902FF5AE3\n1:1309\n",
            {"758:67": ("codes", "C1AE3-13")},
        ),
        (">ATCP18\nOK\n>ATSHDA10F1\nOK\n>03\n43 01 01 18\n", {"18DAF110": ("codes", "P0118")}),
        (">ATSH7E2\n?\n>03\n43 00\n", {"7E8": ("none",)}),
        (">03\n7F 03 78\n43 01 01 18\n43 00\n", {"7E8": ("codes", "P0118"), "7E9": ("none",)}),
        (">03\n43 01 03 00 00 00 00\n", {"7E8": ("codes", "P0103")}),
        (">03\n48 6B 10 43 01 03 00 00 00 00 0A\n", {"7E8": ("codes", "P0103")}),
        (">03\nSEARCHING...\nUNABLE TO CONNECT\n", {"7E8": ("no-response",)}),
        (">07\n00A\n0:470401180122\nBUFFER FULL\n", {"7E8": ("incomplete", "P0118", "P0122")}),
        (">07\n00A\n1:02232610000000\n", {"7E8": ("incomplete",)}),
        (">ATSH7E0\nOK\n>07\n1:02232610000000\n", {"7E8": ("incomplete",)}),
    ],
)
def test_settings_and_trouble_with_headers_off(saved, transcript, expected):
    assert table(decode_log(saved(transcript))) == expected


def test_adapter_trouble_and_damaged_lines_are_reported(saved):
    log = decode_log(saved(">ATH1\nOK\n>03\n7E8 04 43 01 0# 18\nCAN ERROR\n")).log
    assert log.skipped_examples == ["line 4: 7E8 04 43 01 0# 18"]
    assert log.warnings == ["The adapter reported CAN ERROR, so answers may be missing."]
