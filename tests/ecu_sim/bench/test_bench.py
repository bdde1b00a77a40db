import json
import socket
import time

import pytest

from dtc_db.errors import InputError
from ecu_sim.bench.bench import Bench
from ecu_sim.bench.remote import Remote
from ecu_sim.car.saved_state import capture
from ecu_sim.vehicles import build_car
from tests.support.served import served


def request(command, *arguments, version=1):
    return json.dumps({"version": version, "command": command, "arguments": arguments})


def test_actions_follow_one_another_and_a_speed_is_held():
    car = build_car()
    bench = Bench.of(car)
    bench.start(["Drive 30", "wait 1", "tc on"])
    assert (bench.is_busy, car.controls.tc_cg) == (True, False)
    car.run(6)
    assert (bench.is_busy, car.controls.tc_cg) == (False, True)
    assert bench.state()["speed_kmh"] == pytest.approx(30, abs=1.5)
    bench.start(["park"])
    car.run(4)
    assert (bench.state()["speed_kmh"], car.controls.lever, car.controls.pedal_force_n) == (0, "P", 0)


def test_it_sees_the_mercedes_lamps_too():
    bench = Bench.of(build_car("mercedes-g463", ["wheel-speed-fr-open"]))
    assert bench.state()["lamps"]["abs"] == "on"
    bench.start(["expect-lamp abs off 0"])
    assert bench.failure == "The abs lamp is on, not off."


def test_a_mistake_anywhere_starts_nothing():
    car = build_car()
    for mistake in ("", "fly", "pedal", "pedal 1 2", "pedal nan", "pedal 501", "switch x on", "inject x"):
        with pytest.raises(InputError):
            Bench.of(car).start(["ts on", mistake])
    with pytest.raises(InputError, match="256 actions at most"):
        Bench.of(car).start(["ts on"] * 257)
    assert not car.controls.ts_cg


def test_restore_undoes_faults_repairs_and_calibrations():
    car = build_car(faults=["yaw-sensor-replaced", "eps-motor-open"])
    before, remote = capture(car), Remote(car)
    car.ecus["skid"].start_utility("clear-zero-points")
    car.ecus["skid"].start_utility("test-mode")
    car.run(3)
    remote.answer(request("start", "repair eps-motor-open", "inject stroke-sensor-replaced", "grade 5"))
    assert car.faults == ["stroke-sensor-replaced"]
    remote.answer(request("restore"))
    assert capture(car) == before
    assert car.chassis.road.grade_percent == 0


def test_the_served_channel_survives_bad_requests_and_a_vanished_client_leaves_the_ignition_on():
    with served() as server:
        with socket.create_connection(("127.0.0.1", server.port), 30) as client:

            def say(text=""):
                client.sendall(f"< {text} >".encode() * bool(text))
                answer = b""
                while not answer.endswith(b">"):
                    answer += client.recv(65536)
                return answer.decode().strip("<> ")

            assert [say(), say("open bench")] == ["hi", "ok"]
            assert "version 1, not 2" in json.loads(say(request("state", version=2)))["error"]
            for bad in ("send 7B0 1 00", "[]", request("format"), '{"version": 1}'):
                assert "cannot read" in json.loads(say(bad))["error"]
            assert json.loads(say(request("start", "ignition off")))["state"]["ignition"] == "off"
        deadline_s = time.monotonic() + 30
        while server.server.car.controls.ignition == "off" and time.monotonic() < deadline_s:
            time.sleep(0.02)
        assert server.server.car.controls.ignition == "on"
