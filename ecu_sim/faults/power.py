"""Faults of the 12 V supply, the engine and the hybrid system."""

from ecu_sim.ecus.power.powertrain import Powertrain
from ecu_sim.faults.fault import Fault, altered, wiring
from ecu_sim.faults.provocations import wait

ENGINE_FAULTS = (
    Fault(
        "battery-low",
        "The 12 V battery is down to 9 V and is not being charged.",
        "12 V battery and its charging",
        altered(lambda car: car.battery, resting_v=9.0, charging_v=9.2),
    ),
    Fault(
        "battery-overvoltage",
        "The 12 V system is held at 17 V.",
        "12 V charging",
        altered(lambda car: car.battery, resting_v=17.0, charging_v=17.0),
    ),
    Fault(
        "power-silent",
        "The power management ECU has lost its supply.",
        "power management ECU fuse",
        wiring("power-supply"),
    ),
    Fault(
        "coolant-sensor-open",
        "The engine coolant temperature sensor is unplugged.",
        "coolant temperature sensor",
        wiring("coolant-sensor"),
        wait(3),
    ),
    Fault(
        "accelerator-sensor-open",
        "A wire of the accelerator pedal sensor is broken.",
        "accelerator pedal sensor",
        wiring("accelerator-sensor"),
        wait(3),
    ),
)

HYBRID_FAULTS = (
    Fault(
        "hybrid-battery-worn",
        "One block of the hybrid battery is far weaker than the rest, so nothing is regenerated.",
        "hybrid battery",
        altered(lambda car: car.part(Powertrain), battery_block_spread_v=1.6),
    ),
    Fault(
        "inverter-overheated",
        "The inverter's coolant pump has stopped, and the inverter is too hot.",
        "inverter coolant pump",
        altered(lambda car: car.part(Powertrain), inverter_cooled=False),
    ),
)
