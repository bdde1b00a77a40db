import gzip
import json

import pytest

from tester.logs.health import decode_log
from tester.logs.reader import LogReader
from tests.support.logs import FORMATS, table, write_log

KONA = {
    "7D9": ("codes", "C1614-87", "C1638-08", "C1643-08", "C16B6-87", "C1806-87"),
    "7A8": ("codes", "B1210-00", "B1211-00", "B1212-00", "B1213-00", "B1603-00"),
    "778": ("codes", "B1603-00", "B2211-00", "B2801-00", "C167C-00", "C1829-00"),
    **dict.fromkeys(("7BF", "7DC"), ("codes", "C1812-87")),
    **dict.fromkeys(("72D", "7AD"), ("codes", "B1603-00")),
    "77E": ("codes", "B2801-00"),
    "7BB": ("codes", "B1238-13"),
    "7CE": ("codes", "B1001-52"),
    "7CC": ("incomplete",),
    **dict.fromkeys(("73B", "788", "79E", "7BE", "7EC", "7EA", "7EB", "7ED"), ("none",)),
    **dict.fromkeys(("78B", "7DA"), ("refused",)),
}


@pytest.fixture(scope="module")
def kona_path(field_data):
    return field_data / "kona_full_dtc_scan.csv"


@pytest.fixture(scope="module")
def kona(kona_path):
    return decode_log(kona_path)


def test_the_kona_scan(kona):
    ecus = {ecu.response_id: ecu for ecu in kona.ecus}
    assert table(kona) == KONA
    assert ecus["7CC"].notes == ["6 of 19 bytes, 4 DTCs announced"]
    assert ecus["778"].notes == ["one other transfer was abandoned"]
    assert [ecus[name].protocol for name in ("7EC", "7EA", "7EB", "7ED")] == ["uds", "kwp", "kwp", "kwp"]
    assert (kona.log.frames, kona.log.skipped_lines, kona.log.warnings) == (1845, 0, [])
    assert kona.silent_addresses == ["740", "757", "7C7"]


def test_a_hyundai_gets_nothing_of_toyotas(kona):
    assert (kona.make, kona.simulated) == ("", False)
    assert all(ecu.name == ecu.response_id for ecu in kona.ecus)
    assert all("no description" in dtc.description for ecu in kona.ecus for dtc in ecu.dtcs)


@pytest.mark.parametrize("log_format", FORMATS)
def test_the_kona_scan_in_every_format(tmp_path, kona_path, kona, log_format):
    path = write_log(tmp_path, list(LogReader(kona_path)), log_format)
    if log_format in ("log", "blf"):
        path.write_bytes(gzip.compress(path.read_bytes()))
    assert decode_log(path).ecus == kona.ecus


def test_the_carbus_trace(field_data):
    check = decode_log(field_data / "carbus_kwp13_poll.trc")
    assert table(check) == {"7C8": ("none",)}
    assert (check.log.format, check.log.frames, check.log.skipped_lines) == ("CarBus TRC", 55, 0)


def test_real_toyota_answers_as_an_elm327_prints_them(field_data, saved):
    exchanges = {each["id"]: each for each in json.loads((field_data / "exchanges.json").read_text())}
    transcript = ""
    for name in ("hv-p0571", "ecm-u0293", "no-codes", "mode03-empty", "1381-refused", "inf-page"):
        each = exchanges[f"prius2-{name}"]
        lines = "\r".join(each.get("elm_lines", [each["response_hex"]]))
        transcript += f">ATSH{each['tx_id']}\rOK\r\r>{each['request_hex']}\r{lines}\r\r"
    check = decode_log(saved(transcript))
    assert table(check) == {"7EA": ("codes", "P0571"), "7E8": ("codes", "U0293"), "7EB": ("none",)}
    assert (check.ecus[0].name, check.ecus[0].dtcs[0].inf_codes) == ("power", [115])
