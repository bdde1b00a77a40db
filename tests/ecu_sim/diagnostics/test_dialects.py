import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecu_sim.bus import SimBus
from tests.support.rig import VIN, Wire, rig_car

NUMBER = "53 49 4D 30 30 30 30 30 30 31"
NUMBER_BLOCK = NUMBER + " 00" * 6
VIN_HEX = VIN.encode().hex(" ").upper()
ADDRESSES = {"skid": ("7B0", ""), "power": ("7E2", ""), "clearance": ("750", "67"), "esp": ("784", "")}

TOYOTA = {
    "3E": "7E",
    "3E 00": "7F 3E 12",
    "10 5F": "50 01",
    "10 01": "50 01",
    "10 03": "7F 10 12",
    "1A 88 01": f"5A 88 01 {NUMBER_BLOCK}",
    "1A 87": "7F 1A 12",
    "13": "53 02 42 00 52 41",
    "13 B0": "53 02 42 00 52 41",
    "13 80": "53 02 42 00 52 41",
    "13 81": "53 01 42 00",
    "13 82": "53 01 52 41",
    "13 83": "7F 13 12",
    "21 E1": "61 E1 01 01",
    "12 00 01 02": "52 00 42 00 01 02",
    "12 01 01 02": "52 01 52 41 01 02",
    "12 D0 01 02": "52 D0 00 00 01 02",
    "12 FF 42 00": "52 FF 42 00 01 00 73 03 01 32 42 02 31 38",
    "12 FF 52 41": "52 FF 52 41 00 03 01 32 42 02 31 38",
    "12 FF 42 05": "7F 12 31",
    "21 03": "61 03 00",
    "21 42": "61 42 31 38",
    "21 04": "7F 21 12",
    "21 00": "61 00 20 00 00 01",
    "21 40": "61 40 40 00 00 01",
    "21 E0": "61 E0 80 00 00 00",
    "A8 01": "E8 01 03 01 FF 42 02 FF FF",
    "14 FF FF FF": "7F 14 12",
    "30 77 00": "7F 30 12",
    "17 00 00": "7F 17 11",
    "18 02 FF 00": "7F 18 11",
    "19 02 FF": "7F 19 11",
    "22 F1 86": "7F 22 11",
    "03": "7F 03 11",
    "09 02": "7F 09 11",
}
POWER = {
    "01 00": "41 00 80 08 00 11",
    "01 20": "41 20 00 00 00 01",
    "01 40": "41 40 40 00 00 00",
    "01 60": "7F 01 12",
    "01 01": "41 01 82 04 00 00",
    "01 0D 0C 42": "41 0D 00 42 31 38",
    "02 00 00": "42 00 00 40 08 00 01",
    "02 02 00": "42 02 00 05 71",
    "02 02 01": "42 02 01 C2 93",
    "02 02 02": "42 02 02 00 00",
    "02 0D 00": "42 0D 00 40",
    "02 0D 02": "7F 02 12",
    "03": "43 02 05 71 C2 93",
    "07": "47 01 05 71",
    "0A": "4A 01 05 71",
    "09 00": "49 00 50 40 00 00",
    "09 02": f"49 02 01 {VIN_HEX}",
    "09 04": f"49 04 01 {NUMBER_BLOCK}",
    "13 B0": "53 02 05 71 C2 93",
    "21 C6": "61 C6" + " 00" * 29 + " 00 73" + " 00" * 17,
    "21 C7": "61 C7" + " 00" * 48,
    "A6 00": "7F A6 11",
}
UDS = {
    "3E 00": "7E 00",
    "3E 80": None,
    "3E": "7F 3E 13",
    "3E 01": "7F 3E 12",
    "10 03": "50 03 00 32 01 F4",
    "10 83": None,
    "10 02": "7F 10 12",
    "22 F1 81": f"62 F1 81 01 {NUMBER_BLOCK}",
    "22 F1 90": f"62 F1 90 {VIN_HEX}",
    "22 F1 86": "62 F1 86 01",
    "22 10 01 10 02": "62 10 01 00 10 02 31 38",
    "22 10 03": "7F 22 31",
    "22 10": "7F 22 13",
    "19 01 FF": "59 01 09 01 00 02",
    "19 02 FF": "59 02 09 5A E3 13 09 5A E4 13 08",
    "19 02 01": "59 02 09 5A E3 13 09",
    "19 02": "7F 19 13",
    "19 0A": "59 0A 09 5A E3 13 09 5A E4 13 08",
    "19 04 5A E3 13 FF": "59 04 5A E3 13 09 01 02 10 01 40 10 02 31 38",
    "19 04 5A E3 12 FF": "7F 19 31",
    "19 06 5A E3 13 FF": "7F 19 12",
    "14": "7F 14 13",
    "14 12 34 56": "7F 14 31",
    "2F 39 99 03 01": "7F 2F 31",
    "13 B0": "7F 13 11",
}
DAIMLER = {
    "3E 01": "7E",
    "3E 02": None,
    "3E 80": "7F 3E 12",
    "10 92": "50 92",
    "10 81": "50 81",
    "10 85": "7F 10 12",
    "1A 86": "5A 86 99 99 99 00 01 01 25 01 25 FF 00 01 00 25 01 01",
    "1A 87": f"5A 87 00 FF 00 01 00 01 00 01 00 00 {NUMBER}",
    "1A 90": f"5A 90 {VIN_HEX}",
    "18 02 FF 00": "58 02 51 00 E0 12 00 20",
    "18 00 FF 00": "58 02 51 00 E0 12 00 20",
    "18 02 40 00": "58 01 51 00 E0",
    "18 02": "7F 18 12",
    "17 51 00": "57 01 51 00 E0 01 01 40 02 02 31 38",
    "17 51 01": "57 00",
    "21 02": "61 02 31 38",
    "14 77 77": "7F 14 31",
    "19 02 FF": "7F 19 11",
}


def ask(wire, ecu, request):
    request_id, sub_address = ADDRESSES[ecu]
    return wire.ask(request_id, request, sub_address)


@pytest.mark.parametrize(
    ("ecu", "expected"), [("skid", TOYOTA), ("power", POWER), ("clearance", UDS), ("esp", DAIMLER)]
)
def test_answers_are_byte_for_byte_those_of_the_dialect(wire, ecu, expected):
    answers = {}
    for request in expected:
        answers[request] = ask(wire, ecu, request)
        wire.bus.recv(5.1 if request.startswith("10") else 0)  # back to the default session
    assert answers == expected


@pytest.mark.parametrize(
    ("ecu", "request_hex", "answer", "left"),
    [
        ("skid", "14", "54", ["C0200"]),
        ("skid", "A6 00", "E6 00", ["C0200"]),
        ("power", "04", "44", ["P0571"]),
        ("clearance", "14 FF FF FF", "54", ["C1AE3"]),
        ("clearance", "14 5A E3 13", "54", ["C1AE3", "C1AE4"]),
        ("esp", "14 FF 00", "54 FF 00", ["C1100"]),
        ("esp", "14 12 00", "54 12 00", ["C1100"]),
        ("esp", "14 40 00", "54 40 00", ["C1100", "P1200"]),
    ],
)
def test_a_clear_erases_what_it_names_and_a_present_fault_returns(car, wire, ecu, request_hex, answer, left):
    assert ask(wire, ecu, request_hex) == answer
    assert sorted(dtc.code for dtc in car.ecus[ecu].dtcs) == left


def test_a_functional_request_gets_no_refusals(wire):
    assert wire.exchange("7DF#02010D") == ["7EA#03410D0000000000"]
    assert wire.exchange("7DF#020160") == []
    assert wire.exchange("7DF#0122") == []
    assert wire.exchange("18DB33F1#02010D") == ["18DAF110#03410D0000000000"]


@pytest.mark.parametrize("circuit", ["skid-supply", "skid-can"])
def test_an_ecu_without_power_or_bus_wires_is_silent(car, wire, circuit):
    car.circuit(circuit).damage("open")
    car.step()
    assert wire.exchange("7B0#013E") == []
    assert wire.exchange("7E2#013E") == ["7EA#017E000000000000"]
    car.circuit(circuit).mend("open")
    car.step()
    assert wire.exchange("7B0#013E") == ["7B8#017E000000000000"]


@given(
    st.sampled_from(list(ADDRESSES)),
    st.lists(
        st.tuples(
            st.sampled_from(bytes.fromhex("01020304090A1012131417 18191A21222F30313EA6A8")),
            st.binary(max_size=5),
        ),
        max_size=25,
    ),
)
def test_any_request_gets_an_answer_to_its_own_service_or_none(ecu, requests):
    with SimBus(car=rig_car(with_codes=True)) as bus:
        for service, rest in requests:
            answer = ask(Wire(bus), ecu, f"{service:02X}{rest.hex()}")
            assert answer is None or answer.startswith((f"{service + 0x40:02X}", f"7F {service:02X} "))
