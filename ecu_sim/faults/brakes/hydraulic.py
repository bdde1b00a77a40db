"""Faults of the fluid, the pump and accumulator, and the valves' moving parts."""

from ecu_sim.car.sim_car import SimCar
from ecu_sim.faults.fault import Cause, Fault, Undo, altered, together, wiring
from ecu_sim.faults.provocations import press_pedal, wait
from ecu_sim.hydraulics.toyota.design import HOLDING, REDUCTION, SOLENOIDS
from ecu_sim.hydraulics.toyota.supply import RESERVOIR_FULL_ML, PressureSupply
from ecu_sim.hydraulics.toyota.system import BrakeHydraulics

_PUMP = "brake booster pump assembly"
_ACTUATOR = "brake actuator"
_NO_CODE = "No monitor sees it;"


def _hydraulics(car: SimCar) -> BrakeHydraulics:
    return car.part(BrakeHydraulics)


def _supply(car: SimCar) -> PressureSupply:
    return _hydraulics(car).supply


def _refilled_on_repair(car: SimCar) -> Undo:
    return lambda: setattr(_supply(car), "reservoir_ml", RESERVOIR_FULL_ML)


def _lose_fluid(car: SimCar) -> Undo:
    _supply(car).reservoir_ml = 120.0
    return _refilled_on_repair(car)


def _let_air_in(car: SimCar) -> Undo:
    def set_air(air_ml: float) -> None:
        for cylinder in _hydraulics(car).cylinders:
            cylinder.air_ml = air_ml

    set_air(2.0)
    return lambda: set_air(0.0)


def _stuck(valve: str, opening: float) -> Cause:
    def cause(car: SimCar) -> Undo:
        stuck = _hydraulics(car).valves.stuck
        stuck[valve] = opening

        def undo() -> None:
            stuck.pop(valve, None)

        return undo

    return cause


def _stuck_at_rest(valve: str, opening: float) -> Fault:
    position = "open" if opening else "closed"
    return Fault(
        f"valve-{valve}-stuck-{position}",
        f"Valve {valve.upper()} is stuck {position}. {_NO_CODE} the actuator test does.",
        _ACTUATOR,
        _stuck(valve, opening),
    )


FAULTS = (
    Fault(
        "pump-dead",
        "The pump motor's brushes are worn out, and braking has emptied the accumulator.",
        _PUMP,
        altered(_supply, pump_efficiency=0.0),
        press_pedal(32),
    ),
    Fault(
        "pump-motor-open",
        "The pump motor is unplugged, so the accumulator runs down.",
        "pump motor connector",
        wiring("pump-motor"),
        press_pedal(9, then_s=4),
    ),
    Fault(
        "pump-worn",
        f"The pump delivers a quarter of its flow. {_NO_CODE} the pump test does.",
        _PUMP,
        altered(_supply, pump_efficiency=0.25),
    ),
    Fault(
        "accumulator-leak",
        "The accumulator leaks back to the reservoir, and the pump runs every few seconds.",
        _PUMP,
        altered(_supply, leak=0.3),
        wait(1.5),
    ),
    Fault(
        "accumulator-seepage",
        f"The accumulator loses about 3 MPa a minute. {_NO_CODE} the leak-down test does.",
        _PUMP,
        altered(_supply, leak=0.055),
    ),
    Fault(
        "brake-fluid-low",
        "The fluid in the reservoir is below the minimum.",
        "brake fluid",
        _lose_fluid,
        is_cured=lambda car: not _supply(car).fluid_low,
    ),
    Fault(
        "air-in-brake-lines",
        f"There is air at all four wheels. {_NO_CODE} the pedal is long with by-wire braking off.",
        "brake fluid, by bleeding",
        _let_air_in,
        is_cured=lambda car: all(cylinder.air_ml < 0.1 for cylinder in _hydraulics(car).cylinders),
    ),
    Fault(
        "front-circuit-leak",
        "A front brake line has burst.",
        "front brake line",
        together(altered(_hydraulics, front_leak=30.0), _refilled_on_repair),
        press_pedal(1, held_s=1),
    ),
    Fault(
        "valve-sla-stuck-closed",
        "The linear valve that applies the brakes is stuck closed.",
        _ACTUATOR,
        _stuck("sla", 0.0),
        press_pedal(1, held_s=1),
    ),
    Fault(
        "valve-slr-stuck-open",
        "The linear valve that releases the brakes is stuck open.",
        _ACTUATOR,
        _stuck("slr", 1.0),
        press_pedal(1, held_s=1),
    ),
    *(_stuck_at_rest(valve, 1.0) for valve in SOLENOIDS[HOLDING:REDUCTION]),
    *(_stuck_at_rest(valve, 0.0) for valve in SOLENOIDS[REDUCTION:]),
)
