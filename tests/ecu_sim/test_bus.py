import json
import threading
import time

import can
import pytest

from dtc_db.definitions.loader import load_vehicle
from dtc_db.errors import InputError, StorageError
from ecu_sim.bus import SimBus
from ecu_sim.vehicles import VEHICLES
from tests.support.rig import Wire, rig_car

PATIENCE_S = 20


def open_demo(path):
    return can.Bus(interface="tester_sim", channel="toyota-hybrid", state_file=path)


def test_python_can_opens_the_car_with_its_faults():
    with can.Bus(interface="tester_sim", channel="toyota-hybrid", faults=["wheel-speed-fr-open"]) as bus:
        assert bus.is_simulated and not bus.clock.is_real_time
        assert Wire(bus).ask("7B0", "13 B0") == "53 01 42 00"


def test_every_data_and_stop_request_of_every_vehicle_is_accepted():
    for vehicle in VEHICLES:
        with SimBus(vehicle) as bus:
            for name, ecu in load_vehicle(vehicle).ecus.items():
                request_id, _, *sub_address = ecu.address.split(":")
                stops = {entry.stop for entry in (*ecu.tests.values(), *ecu.utilities.values()) if entry.stop}
                for request in {signal.request for signal in ecu.signals.values()} | stops:
                    answer = Wire(bus).ask(request_id, request, *sub_address)
                    assert answer and not answer.startswith("7F"), (vehicle, name, request, answer)


def test_waiting_advances_simulated_time_exactly():
    with SimBus(car=rig_car()) as bus:
        started_s = bus.clock.now()
        assert bus.recv(0) is None and bus.clock.now() == started_s
        assert bus.recv(1e-18) is None and bus.clock.now() > started_s
        assert bus.recv(60) is None
        assert bus.clock.now() == pytest.approx(started_s + 60) == bus.car.time_s
        assert bus.recv() is None  # does not block
        sent_s = bus.clock.now()
        Wire(bus).put("7B0#013E")
        assert bus.recv(5).timestamp == bus.clock.now() == pytest.approx(sent_s + 0.00225)


def test_the_bus_follows_when_the_car_is_run_directly():
    with SimBus(car=rig_car()) as bus:
        Wire(bus).put("7B0#013E")
        bus.car.run(2)
        assert bus.clock.now() == bus.car.time_s
        assert bus.recv(0).arbitration_id == 0x7B8


def test_periodic_frames_come_only_on_request_and_pass_the_filters():
    with SimBus() as quiet:
        assert quiet.recv(0.2) is None
        with SimBus(car=quiet.car, traffic=True) as busy:
            known = {message.frame_id for message in busy.car.design.messages}
            heard = {busy.recv(0.2).arbitration_id for _ in range(50)}
            assert len(heard) > 1 and heard <= known
        with SimBus(
            car=quiet.car, traffic=True, can_filters=[{"can_id": 0x7B8, "can_mask": 0x7FF}]
        ) as narrow:
            assert narrow.recv(0.2) is None


def test_in_real_time_the_car_runs_by_itself_and_no_faster_than_the_wall_clock():
    car = rig_car()
    started_s, car_started_s = time.perf_counter(), car.time_s
    with SimBus(car=car, real_time=True) as bus:
        while car.time_s < car_started_s + 0.1 and time.perf_counter() < started_s + PATIENCE_S:
            time.sleep(0.01)
        with bus.lock:
            assert 0.099 < car.time_s - car_started_s <= time.perf_counter() - started_s
        sender = threading.Timer(0.02, Wire(bus).put, ["7B0#013E"])
        sender.start()
        assert bus.recv(PATIENCE_S).arbitration_id == 0x7B8
        sender.join()


def test_a_closed_bus_and_a_long_frame_are_errors():
    with SimBus(car=rig_car()) as bus, pytest.raises(can.CanOperationError, match="8 bytes"):
        bus.send(can.Message(data=bytes(12), is_fd=True))
    bus.shutdown()
    with pytest.raises(can.CanOperationError, match="shut down"):
        bus.recv(0)


def test_the_demo_car_is_saved_as_soon_as_it_is_cleared(tmp_path):
    path = tmp_path / "demo" / "car.json"
    with open_demo(path) as reader:
        before = Wire(reader).ask("7B0", "13 B0")
    with open_demo(path) as reader, open_demo(path) as clearer:
        assert Wire(reader).ask("7B0", "13 B0") == before
        assert Wire(clearer).ask("7B0", "14") == "54"
        after, saved = Wire(clearer).ask("7B0", "13 B0"), path.read_bytes()
        with open_demo(path) as third:
            assert Wire(third).ask("7B0", "13 B0") == after != before
    assert path.read_bytes() == saved  # the reader closed last, and undid nothing


def test_a_demo_car_that_cannot_be_saved_can_be_read_but_says_so_on_a_clear(tmp_path):
    (tmp_path / "file").touch()
    with open_demo(tmp_path / "file" / "car.json") as bus:
        assert Wire(bus).ask("7B0", "3E") == "7E"
    with pytest.raises(StorageError, match="Cannot save"), open_demo(tmp_path / "file" / "car.json") as bus:
        Wire(bus).ask("7B0", "14")


STATE = {"format": 1, "vehicle": "toyota-hybrid", "seed": 0, "faults": [], "traits": {}, "ecus": {}}


@pytest.mark.parametrize(
    "text",
    [
        "",
        '{"format": 1',
        *(json.dumps(STATE | change) for change in ({"format": 2}, {"faults": ["x"]}, {"vehicle": "x"})),
    ],
)
def test_a_damaged_or_newer_demo_file_is_refused_untouched(tmp_path, text):
    path = tmp_path / "car.json"
    path.write_text(text)
    with pytest.raises(StorageError, match="tester sim reset"):
        open_demo(path)
    assert path.read_text() == text


def test_faults_are_not_added_to_the_demo_car(tmp_path):
    with pytest.raises(InputError, match="--link sim"):
        SimBus(faults=["pump-dead"], state_file=tmp_path / "car.json")
