"""The power, steering and meter units, and what other systems can ask of the brakes."""

import pytest

from ecu_sim.car.controls import Ignition, Lever
from ecu_sim.car.design import Design, System
from ecu_sim.car.motion import body
from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.eps.ecu import STEERING
from ecu_sim.ecus.messages import ClearanceRequest, Lamp, SupportRequest
from ecu_sim.ecus.meter.ecu import METER
from ecu_sim.ecus.power.ecu import power_system
from ecu_sim.ecus.power.powertrain import HYBRID, PETROL
from ecu_sim.ecus.skid.hardware import SkidBuzzer, StopLights
from ecu_sim.ecus.skid.system import BRAKES
from ecu_sim.faults.provocations import set_off
from ecu_sim.physics.parameters import PRIUS
from ecu_sim.physics.road import SNOW
from tests.support.cars import brake_lamps, press


class Requester:
    def __init__(self, car):
        self.port, self.message = car.port("requester"), None

    def step(self):
        if self.message:
            self.port.send(self.message)


def parked(*faults, rating=HYBRID):
    requester = System(lambda car: car.add(Requester(car)))
    car = SimCar(
        Design("bench", "VIN", [body(PRIUS), power_system(rating), BRAKES, STEERING, METER, requester])
    )
    for fault in faults:
        car.inject(fault)
    car.run(2.5)
    return car


def rolling(*faults, rating=HYBRID):
    car = parked(*faults, rating=rating)
    set_off(car)
    car.chassis.set_speed(14)
    car.run(0.5)
    return car


@pytest.mark.parametrize(
    ("ignition", "lever", "direction"),
    [
        (Ignition.READY, Lever.D, 1),
        (Ignition.READY, Lever.R, -1),
        (Ignition.READY, Lever.N, 0),
        (Ignition.ON, Lever.D, 0),
    ],
)
def test_the_car_drives_only_when_ready_and_in_gear(ignition, lever, direction):
    car = parked()
    set_off(car)
    car.controls.ignition, car.controls.lever, car.controls.accelerator = ignition, lever, 0.3
    car.run(1)
    assert round(car.chassis.speed_mps) == direction


@pytest.mark.parametrize(
    ("faults", "rating", "regenerates"),
    [((), HYBRID, True), ((), PETROL, False), (("hybrid-battery-worn",), HYBRID, False)],
)
def test_gentle_braking_is_the_same_with_and_without_regeneration(faults, rating, regenerates):
    car = rolling(*faults, rating=rating)
    press(car, 35, 1)
    assert (car.ecus["skid"].value("regen_delivered") > 300) is regenerates
    assert car.chassis.longitudinal_mps2 == pytest.approx(-1.45, abs=0.15)


@pytest.mark.parametrize(
    "request_", [SupportRequest(4.0, pre_crash=True), SupportRequest(4.0), ClearanceRequest(4.0)]
)
def test_the_car_brakes_on_request_with_its_stop_lights_until_the_request_goes_silent(request_):
    car = rolling()
    car.part(Requester).message = request_
    car.run(1.5)
    assert car.chassis.longitudinal_mps2 == pytest.approx(-4, abs=0.5)
    assert car.part(StopLights).lit
    car.part(Requester).message = None
    car.run(2)
    assert not car.part(StopLights).lit


def test_no_request_is_obeyed_without_abs():
    car = rolling("wheel-speed-fl-open")
    car.part(Requester).message = SupportRequest(4.0, pre_crash=True, buzzer=True)
    car.run(1)
    assert car.chassis.longitudinal_mps2 > -0.3
    assert car.part(SkidBuzzer).sounding


def test_a_drive_limit_beats_the_accelerator_and_the_cruise_request():
    car = rolling()
    car.part(Requester).message = SupportRequest(drive_force_n=1000)
    car.run(0.3)
    assert car.ecus["power"].value("drive_force") == 1000
    car.controls.accelerator = 1
    car.part(Requester).message = ClearanceRequest(drive_limit_n=200)
    car.run(0.3)
    assert car.ecus["power"].value("drive_force") == 200


@pytest.mark.parametrize(("faults", "helps"), [((), True), (("eps-motor-open",), False)])
def test_the_steering_helps_on_split_friction_unless_it_has_a_fault(faults, helps):
    car = rolling(*faults)
    car.chassis.road.left = SNOW
    press(car, 400, 0.8)
    assert (abs(car.ecus["eps"].assist_nm) > 0.2) is helps
    assert car.ecus["meter"].lamp("eps") is Lamp.when(not helps)


@pytest.mark.parametrize(("vsc_off", "spins"), [(False, False), (True, True)])
def test_the_vsc_off_switch_lets_the_wheels_spin(vsc_off, spins):
    car = parked()
    set_off(car)
    car.chassis.road.left = car.chassis.road.right = SNOW
    car.controls.switches["vsc-off"], car.controls.accelerator = vsc_off, 1.0
    car.run(2)
    assert (car.ecus["skid"].value("wheel_speed_fl") > 40) is spins
    assert car.ecus["meter"].lamp("vsc-off") is Lamp.when(vsc_off)
    assert car.ecus["meter"].lamp("slip") is (Lamp.OFF if vsc_off else Lamp.BLINKING)


def test_the_brake_lamps_are_checked_until_ready():
    car = parked()
    assert [car.ecus["meter"].lamp(name) for name in ("abs", "brake", "ecb", "slip")] == [Lamp.ON] * 4
    assert brake_lamps(car) == set()
    car.controls.parking_brake = True
    car.run(0.2)
    assert car.ecus["meter"].lamp("brake") is Lamp.ON


def test_hill_start_assist_beeps_once_to_start_and_twice_to_cancel():
    car = parked()
    set_off(car)
    press(car, 100, 1)
    press(car, 400, 1)
    assert car.ecus["meter"].beeps == 1
    press(car, 0, 3.5)
    assert car.ecus["meter"].beeps == 3


def test_a_hybrid_fault_shows_in_the_display():
    meter = parked("inverter-overheated").ecus["meter"]
    assert (meter.display, meter.lamp("master-warning")) == (["Check hybrid system"], Lamp.ON)
