"""Faults of the radar, the lane camera and the driving support unit."""

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import EcuMemory
from ecu_sim.ecus.driving_support.ecu import VEHICLE_CODE, DrivingSupportEcu
from ecu_sim.ecus.radar.axis import AXIS
from ecu_sim.ecus.radar.ecu import RadarEcu
from ecu_sim.faults.fault import Cause, Fault, Undo, altered, together, wiring
from ecu_sim.faults.provocations import cruise, drive, park, set_off
from ecu_sim.sensors.lane_camera import LaneCamera
from ecu_sim.sensors.radar import RadarSensor
from ecu_sim.world.bodies import Kind
from ecu_sim.world.world import World

_ADJUSTED_WITHIN_DEG = 0.3


def _radar(car: SimCar) -> RadarSensor:
    return car.part(RadarSensor)


def _remembered(car: SimCar) -> Undo:
    """A radar that is put back as it was gets back what it had learned."""
    learned = car.part(RadarEcu).learned
    before = dict(learned)

    def undo() -> None:
        learned.clear()
        learned.update(before)

    return undo


def _turned(by_deg: float) -> Cause:
    """Towards the middle first, so that a radar which is knocked again and again stays adjustable."""

    def cause(car: SimCar) -> Undo:
        aim_deg = _radar(car).aim_deg
        aim_deg += -by_deg if aim_deg > 1.0 else by_deg
        return together(_remembered, altered(_radar, aim_deg=aim_deg))(car)

    return cause


def _fit_new_radar(car: SimCar) -> Undo:
    undo = _turned(1.2)(car)
    car.part(RadarEcu).load_memory(EcuMemory())
    return undo


def _is_adjusted(car: SimCar) -> bool:
    axis_deg = car.part(RadarEcu).learned.get(AXIS)
    return axis_deg is not None and abs(axis_deg - _radar(car).aim_deg) < _ADJUSTED_WITHIN_DEG


def _drive_past_posts(car: SimCar) -> None:
    """The radar judges its axis by what stands at the roadside."""
    world = car.part(World)
    set_off(car)
    cruise(car, 60.0, 0.0)
    posts = [
        world.place(Kind.POLE, ahead_m=ahead_m, left_m=left_m)
        for ahead_m in range(60, 200, 30)
        for left_m in (-8.0, 8.0)
    ]
    cruise(car, 60.0, 8.0)
    for post in posts:
        world.bodies.remove(post)
    park(car)


def _fit_foreign_unit(car: SimCar) -> Undo:
    learned = car.part(DrivingSupportEcu).learned
    own = learned[VEHICLE_CODE]
    learned[VEHICLE_CODE] = own % 255 + 1
    return lambda: learned.update({VEHICLE_CODE: own})


FAULTS = (
    Fault(
        "radar-silent", "The radar has lost its supply.", "radar fuse or connector", wiring("radar-supply")
    ),
    Fault(
        "radar-link-open",
        "The wire on which the radar hears the driving support ECU is broken.",
        "radar wiring",
        wiring("radar-link"),
    ),
    Fault("radar-internal", "The radar's transmitter has failed.", "radar", altered(_radar, transmits=False)),
    Fault(
        "radar-dirty",
        "Snow covers the radar. The system is not available, and sets no code.",
        "cleaning of the radar",
        altered(_radar, dirty=True),
    ),
    Fault(
        "radar-misaligned",
        "A knock has turned the radar by 3 degrees.",
        "beam axis adjustment (radar-beam-axis)",
        _turned(3.0),
        _drive_past_posts,
        _is_adjusted,
    ),
    Fault(
        "radar-bracket-bent",
        "The radar is turned by 6 degrees, which is more than an adjustment can correct.",
        "radar bracket",
        _turned(6.0),
        _drive_past_posts,
    ),
    Fault(
        "radar-tilted",
        "The radar points 2.5 degrees down, and sees only 16 m. Only the data list shows it.",
        "vertical adjustment of the radar",
        altered(_radar, tilt_deg=-2.5),
    ),
    Fault(
        "radar-replaced",
        "A new radar is fitted, and its beam axis has not been adjusted.",
        "beam axis adjustment (radar-beam-axis)",
        _fit_new_radar,
        drive(20, 2),
        _is_adjusted,
    ),
    Fault(
        "driving-support-silent",
        "The driving support ECU has lost its supply.",
        "driving support ECU fuse",
        wiring("driving-support-supply"),
    ),
    Fault(
        "driving-support-wrong-part",
        "The driving support ECU is a used one from another model.",
        "driving support ECU",
        _fit_foreign_unit,
    ),
)

CAMERA_FAULTS = (
    Fault(
        "camera-silent", "The lane camera has lost its supply.", "lane camera fuse", wiring("camera-supply")
    ),
    Fault(
        "camera-internal",
        "The lane camera's imager has failed.",
        "lane camera",
        altered(lambda car: car.part(LaneCamera), imager_works=False),
    ),
    Fault(
        "lane-camera-dirty",
        "The windscreen is dirty in front of the lane camera, so the radar works alone. No code is set.",
        "cleaning of the windscreen",
        altered(lambda car: car.part(LaneCamera), dirty=True),
    ),
)
