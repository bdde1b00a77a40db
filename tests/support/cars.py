"""Ways to look at a simulated car, and to work it by hand."""

from ecu_sim.car.controls import Ignition
from ecu_sim.ecus.messages import Lamp


def current(car, ecu="skid"):
    return {dtc.code for dtc in car.ecus[ecu].dtcs if dtc.current}


def stored(car, ecu="skid"):
    return {dtc.code for dtc in car.ecus[ecu].dtcs}


def brake_lamps(car):
    """The brake lamps that are not off, once the lamp check has ended and the parking brake is off."""
    car.controls.ignition, car.controls.parking_brake = Ignition.READY, False
    car.run(0.2)
    return {name for name in ("abs", "brake", "ecb", "slip") if car.ecus["meter"].lamp(name) is not Lamp.OFF}


def cycle_ignition(car, then_s=0.5):
    car.controls.ignition = Ignition.OFF
    car.run(0.2)
    car.controls.ignition = Ignition.ON
    car.run(then_s)


def press(car, force_n, seconds):
    car.controls.pedal_force_n = force_n
    car.run(seconds)


def wheel_pressures(car):
    return [car.ecus["skid"].value(f"wheel_pressure_{wheel}") for wheel in ("fl", "fr", "rl", "rr")]


def braked_wheels(car, above_mpa=1.0):
    pressures = zip(("fl", "fr", "rl", "rr"), wheel_pressures(car), strict=True)
    return {wheel for wheel, pressure_mpa in pressures if pressure_mpa > above_mpa}
