import csv
from itertools import pairwise

import pytest

from tester import connect
from tests.support.scripted import ScriptedEcu, codes, scripted_car

UDS = {"19 02 FF": "59 02 FF 52 10 00 09"}


def discover(*ecus, traffic=(), **options):
    with scripted_car(*ecus, vehicle="generic", traffic=traffic) as car:
        return car.discover(**options), car.link.bus


def addresses(discovery):
    return {
        ":".join(filter(None, (ecu.request_id, ecu.response_id, ecu.sub_address)))
        for ecu in discovery.check.ecus
    }


@pytest.fixture(scope="module")
def mixed_car():
    vin = "62 F1 90" + b"KMHK381GFMU000001".hex()
    return [
        ScriptedEcu("7B0:7B8", {**UDS, "22 F1 90": vin}),
        ScriptedEcu("784:785", {"18 02 FF 00": "58 01 51 40 E0"}),
        ScriptedEcu("714:77E", UDS, delay_s=0.3),
        ScriptedEcu("760:540", {"13 B0": "53 01 42 00"}, otherwise=None),
        ScriptedEcu("18DA28F1:18DAF128", UDS),
        ScriptedEcu("750:758:67", UDS),
        ScriptedEcu("750:758:04", UDS),
    ]


def test_ecus_are_found_whatever_their_address_and_dialect(mixed_car, tmp_path):
    discovery, _ = discover(*mixed_car)
    assert addresses(discovery) == {
        *("7B0:7B8", "784:785", "714:77E", "760:540", "18DA28F1:18DAF128", "750:758:67", "750:758:04")
    }
    assert {ecu.protocol for ecu in discovery.check.ecus} == {"uds", "kwp", "kwp-toyota"}
    assert all(ecu.outcome == "codes" for ecu in discovery.check.ecus)
    assert discovery.check.vin == "KMHK381GFMU000001"
    assert not any("Yaw" in dtc.description for ecu in discovery.check.ecus for dtc in ecu.dtcs)

    path = tmp_path / "found.toml"
    path.write_text(discovery.definition_toml)
    with scripted_car(*mixed_car, vehicle=path) as car:
        assert [codes(ecu) for ecu in car.scan().ecus] == [codes(ecu) for ecu in discovery.check.ecus]


def test_it_listens_first_keeps_off_the_cars_ids_and_bounds_its_rate():
    traffic = [
        (0x720, 0.1, "02 7E 00 00 00 00 00 00"),
        (0x7A5, 2.0, "00"),
        (0x7DF, 1.0, "01"),
        (0x18DA10F1, 1.0, "01"),
    ]
    ecu = ScriptedEcu("7E0:7E8", {"03": "43 00"}, functional=True)
    discovery, bus = discover(ecu, traffic=traffic)
    assert addresses(discovery) == {"7E0:7E8"}
    assert not {frame.split("#")[0] for frame in bus.sent} & {"720", "7A5", "7DF", "7E8", "18DA10F1"}
    assert bus.sent_at_s[0] >= 2.5
    sweep_s = bus.sent_at_s[:1500]
    assert min(later - earlier for earlier, later in pairwise(sweep_s[::100])) >= 0.49
    assert {request[:2] for request in ecu.requests} <= {
        "01",
        "03",
        "07",
        "09",
        "0A",
        "13",
        "18",
        "19",
        "21",
        "3E",
    }


def test_an_ordinary_ecu_on_the_gateways_id_is_sent_no_sub_addresses():
    ecu = ScriptedEcu("750:758", UDS)
    discovery, _ = discover(ecu)
    assert addresses(discovery) == {"750:758"}
    assert "02" not in {request[:2] for request in ecu.requests}


def test_a_wider_range_finds_an_ecu_on_a_low_id():
    ecu = ScriptedEcu("24B:64B", UDS)
    assert addresses(discover(ecu)[0]) == set()
    assert addresses(discover(ecu, ids=range(0x240, 0x260))[0]) == {"24B:64B"}


def test_the_simulated_car_is_found_and_named():
    with connect("sim", "generic", ["wheel-speed-fr-open"]) as car:
        found = {ecu.name: codes(ecu) for ecu in car.discover().check.ecus}
    with connect("sim", faults=["wheel-speed-fr-open"]) as car:
        assert found == {ecu.name: codes(ecu) for ecu in car.scan().ecus}


def kona_ecus(path):
    """Each ECU gives its captured answers. It refuses other requests if it was seen to, else ignores them."""
    scripts, asked, partial = {}, {}, {}
    for row in csv.DictReader(path.read_text().splitlines()):
        can_id, data = int(row["ID"], 16), bytes.fromhex("".join(row[f"D{n}"] or "" for n in range(1, 9)))
        kind, answer = data[0] >> 4, None
        if kind == 0 and data[1] < 0x40:
            asked = {"id": can_id, "request": data[1 : 1 + data[0]]}
        elif kind == 0:
            answer = data[1 : 1 + data[0]]
        elif kind == 1:
            partial[can_id] = int.from_bytes(data[:2]) & 0xFFF, data[2:]
        elif kind == 2 and can_id in partial:
            length, received = partial[can_id] = partial[can_id][0], partial[can_id][1] + data[1:]
            answer = received[:length] if len(received) >= length else None
        service = answer and (answer[1] if answer[0] == 0x7F else answer[0] - 0x40)
        if answer and service == asked["request"][0] and answer[-1:] + answer[:1] != b"\x78\x7f":
            scripts.setdefault(can_id, {})[asked["request"].hex()] = answer.hex()
    refusing = {can_id for can_id, script in scripts.items() if "7f1811" in script.values()}
    return [
        ScriptedEcu(
            f"{can_id - 8:X}:{can_id:X}",
            script,
            otherwise=0x11 if can_id in refusing else None,
            functional=True,
        )
        for can_id, script in scripts.items()
    ]


def test_every_ecu_and_code_of_the_kona(field_data):
    discovery, _ = discover(*kona_ecus(field_data / "kona_full_dtc_scan.csv"))
    found = {ecu.response_id: codes(ecu) or ecu.outcome for ecu in discovery.check.ecus}
    assert {key: value for key, value in found.items() if isinstance(value, list)} == {
        "7D9": ["C1614-87", "C1638-08", "C1643-08", "C16B6-87", "C1806-87"],
        "7A8": ["B1210-00", "B1211-00", "B1212-00", "B1213-00", "B1603-00"],
        "778": ["B1603-00", "B2211-00", "B2801-00", "C167C-00", "C1829-00"],
        **{key: ["C1812-87"] for key in ("7BF", "7DC")},
        **{key: ["B1603-00"] for key in ("72D", "7AD")},
        "77E": ["B2801-00"],
        "7BB": ["B1238-13"],
        "7CE": ["B1001-52"],
    }
    healthy = ("73B", "788", "79E", "7BE", "7EC", "7EA", "7EB", "7ED")
    assert {key: found.get(key) for key in (*healthy, "78B", "7DA")} == {
        **dict.fromkeys(healthy, "none"),
        **dict.fromkeys(("78B", "7DA"), "refused"),
    }
