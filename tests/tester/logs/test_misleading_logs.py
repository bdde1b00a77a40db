"""Logs that invite a wrong result: damaged answers, shared ids, noise and narrow reads."""

import random

import pytest

from tester import connect
from tester.links.base import Frame
from tester.logs.health import decode_log
from tests.support.logs import candump, frames, table

SAVVYCAN_READ = (
    "Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2,D3,D4,D5,D6,D7,D8\n0,000007E0,false,Tx,0,4,03,19,02,FF,\n"
)


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        ("7B0#021381\n7B8#025300\n7B0#021382\n7B8#04530152Z0\n", {"7B8": ("incomplete",)}),
        (">ATH1\rOK\r>03\r7E8 04 43 01 01 3\r7E9 02 43 00\r", {"7E8": ("incomplete",), "7E9": ("none",)}),
        (SAVVYCAN_READ + "9,000007E8,false,Rx,0,8,07,59,02,FF,12,34,56,2", {"7E8": ("incomplete",)}),
        ("7E0#031902FF\n7E8#035902FF\n7E0#02010C\n7E8#04410C1Z\n", {"7E8": ("none",)}),
        ("Capture of 7E8\n7E0#031902FF\n7E8#035902FF\n", {"7E8": ("none",)}),
    ],
)
def test_a_damaged_line_spoils_the_read_that_it_answers_and_no_other(saved, log, expected):
    check = decode_log(saved(log))
    assert (table(check), check.log.skipped_lines) == (expected, 1)


def test_answers_from_two_buses_on_one_id_are_not_spliced(decoded):
    starts = "7E0#031902FF 7E8#100B5902FF033500 7E8#100B5902FF521000"
    assert table(decoded(f"{starts} 7E8#2109C29300080000 7E8#2109523400080000")) == {"7E8": ("incomplete",)}


def test_interleaved_answers_without_headers_are_not_spliced(saved):
    log = ">03\r00A\r0:430401180122\r00A\r0:430407000701\r1:02232610000000\r1:07020703000000\r>"
    assert table(decode_log(saved(log))) == {
        "7E8": ("incomplete", "P0118", "P0122"),
        "7E9": ("incomplete", "P0700", "P0701"),
    }


def test_an_answer_that_lost_its_start_does_not_finish_an_earlier_one(saved):
    log = ">ATSH7E0\rOK\r>03\r00A\r0:430401180122\r>03\r1:02232610000000\r>"
    assert table(decode_log(saved(log))) == {"7E8": ("incomplete", "P0118", "P0122")}


def test_noise_on_diagnostic_ids_neither_makes_ecus_nor_hides_one(saved):
    chance = random.Random(1)
    starts = [bytes([length, service]) for length in range(2, 8) for service in (0x43, 0x53, 0x58, 0x19)]
    noise = [
        Frame(0.0, 0x18DAF000 + chance.randrange(0x1000), chance.choice(starts) + chance.randbytes(6))
        for _ in range(2500)
    ]
    check = decode_log(saved(candump(noise + frames("7B0#0213B0 7B8#0453015210"))))
    assert table(check) == {"7B8": ("codes", "C1210")}


@pytest.mark.parametrize(("mask", "is_noted"), [("01", True), ("0D", False)])
def test_a_read_that_leaves_out_stored_codes_says_so(decoded, mask, is_noted):
    [ecu] = decoded(f"7E0#031902{mask} 7E8#035902FF").ecus
    assert ("leaves out stored codes" in " ".join(ecu.notes)) == is_noted


def test_one_simulated_ecu_on_an_obd_address_keeps_its_name(tmp_path):
    with connect("sim", "toyota-avensis", record=tmp_path / "read.log") as car:
        car.scan(["power"])
    check = decode_log(tmp_path / "read.log")
    assert (check.vehicle, [ecu.name for ecu in check.ecus]) == ("toyota-avensis", ["power"])
