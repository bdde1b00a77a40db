"""Tests that run on the in-process simulator, a served one, or a real car.

pytest examples/test_brakes.py
pytest examples/test_brakes.py --tester-link socketcand://127.0.0.1:29536/sim0
pytest examples/test_brakes.py --tester-link socketcan://can0 --tester-yes -s
"""

import pytest

from procedures import run_procedure


def codes(ecu):
    return {dtc.code for dtc in ecu.read_dtcs()}


def test_a_healthy_car_has_no_brake_codes(car):
    assert codes(car["skid"]) == set()


def test_a_solenoid_draws_the_current_asked_for(car):
    """It changes the car, so on a real one it needs --tester-yes."""
    with car["skid"].actuate("solenoid-slr", seconds=2, value=1.2):
        car.wait(0.3)
        assert car["skid"].read("current_slr") == pytest.approx(1.2, abs=0.1)


def test_the_pedal_builds_pressure(car, bench):
    """It needs the bench, so on a real car it is skipped."""
    bench.pedal(200)
    car.wait(0.5)
    assert car["skid"].read("wheel_cylinder_sensor") > 1.0


def test_an_open_wheel_sensor_lights_the_abs_lamp(car, bench):
    bench.ignition("ready")
    assert bench.state().lamps["abs"] == "off"
    bench.inject("wheel-speed-fr-open")
    bench.do("expect-lamp abs on 5")
    assert "C0200" in codes(car["skid"])


@pytest.mark.tester(faults=["yaw-sensor-replaced"])
def test_only_the_calibration_removes_the_zero_point_codes(car, technician):
    assert {dtc.code for dtc in car["skid"].clear_dtcs()} == {"C1210", "C1336"}
    result = run_procedure(car, "yaw-zero-point", technician)
    assert result.passed, result.message
    assert codes(car["skid"]) == set()
