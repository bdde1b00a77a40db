"""The training car: a hybrid with by-wire brakes."""

from ecu_sim.car.design import Design

DESIGN = Design("toyota-hybrid", "SIMTHYBR1D0000001", [])

DEMO_FAULTS = ()
DEMO_PAST_FAULTS = ()
