"""Reading and clearing over socketcand, against an ECU and an ISO-TP stack that we did not write."""

import pytest

from tests.support.scapy_ecu import scapy_ecu

DIALECTS = {
    "uds": ("750:758:67", "59 02 FF 5A E7 14 09 5A E8 13 08", "59 02 FF", "14 FF FF FF", "54"),
    "kwp-toyota": ("7B0:7B8", "53 03 42 00 52 10 53 36", "53 00", "14", "54"),
    "kwp": ("784:785", "58 02 51 40 E0 52 00 20", "58 00", "14 FF 00", "54 FF 00"),
    "obd": ("18DA10F1:18DAF110", "43 03 01 18 01 22 C2 93", "43 00", "04", "44"),
}
CODES = {
    "uds": ["C1AE7", "C1AE8"],
    "kwp-toyota": ["C0200", "C1210", "C1336"],
    "kwp": ["C1140", "C1200"],
    "obd": ["P0118", "P0122", "U0293"],
}


@pytest.mark.parametrize("protocol", DIALECTS)
def test_read_and_clear(cli, protocol):
    with scapy_ecu(*DIALECTS[protocol]) as link:
        options = ("--link", link, "--ecu", DIALECTS[protocol][0], "--format", "json")
        unconfirmed = cli("dtc", "clear", *options)
        read = cli("dtc", "read", *options)
        cleared = cli("dtc", "clear", "--yes", *options)
    assert (unconfirmed.code, read.code, cleared.code) == (4, 0, 0)
    (ecu,) = read.json["ecus"]
    assert (ecu["protocol"], [dtc["code"] for dtc in ecu["dtcs"]]) == (protocol, CODES[protocol])
    assert read.json["simulated"] is False
    assert cleared.json["ecus"][0]["outcome"] == "none"
