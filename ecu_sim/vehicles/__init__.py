"""The simulated vehicles, and how to get one."""

from ecu_sim.vehicles.garage import (
    CONTROLS,
    VEHICLES,
    build_car,
    build_demo_car,
    find_design,
    load_car,
    save_car,
)

__all__ = ["CONTROLS", "VEHICLES", "build_car", "build_demo_car", "find_design", "load_car", "save_car"]
