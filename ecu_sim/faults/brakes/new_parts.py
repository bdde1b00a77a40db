"""Fitting a new part to any brake system. Each undo refits the old one."""

from ecu_sim.car.sim_car import SimCar
from ecu_sim.ecus.base.ecu import EcuMemory
from ecu_sim.faults.fault import Cause, Undo, altered, together
from ecu_sim.sensors.inertial import InertialSensor


def remembered(ecu: str, keys: tuple[str, ...]) -> Cause:
    """The old part comes back with what had been learned for it."""

    def cause(car: SimCar) -> Undo:
        learned = car.ecus[ecu].learned
        before = {key: value for key, value in learned.items() if key in keys}
        return lambda: learned.update(before)

    return cause


def new_yaw_sensor(ecu: str, keys: tuple[str, ...]) -> Cause:
    def cause(car: SimCar) -> Undo:
        sensor = car.part(InertialSensor)
        sign = 1 if sensor.serial_number % 2 else -1
        return together(
            remembered(ecu, keys),
            altered(lambda _: sensor, serial_number=sensor.serial_number + 1),
            altered(lambda _: sensor.yaw, offset=2.4 * sign),
            altered(lambda _: sensor.left, offset=0.55 * sign),
            altered(lambda _: sensor.right, offset=0.25 * sign),
        )(car)

    return cause


def new_ecu(name: str) -> Cause:
    def cause(car: SimCar) -> Undo:
        ecu = car.ecus[name]
        old = ecu.save_memory()
        ecu.load_memory(EcuMemory())
        return lambda: ecu.load_memory(old)

    return cause
