"""The unit as drawn. A drive is the share of the step spent energised; that of y1 is its opening."""

VALVES = ("y6", "y8", "y10", "y12", "y7", "y9", "y11", "y13", "y18", "y19", "y22", "y23")
OUTPUTS = (*VALVES, "p1", "p2", "y1")
HOLD, REDUCE = 0, 4  # plus the wheel's index
SWITCHOVER, INLET, PUMP = 8, 10, 12  # plus the axle's: 0 is the front
BAS_VALVE = 14
NORMALLY_OPEN = frozenset((*range(HOLD, REDUCE), SWITCHOVER, SWITCHOVER + 1))

LIMIT_MPA = 17.0
PRIMARY_MPA = 0.5
FULL_BOOST_MPA = 14.0
PRIMARY_DRIVE = PRIMARY_MPA / FULL_BOOST_MPA

# Flow through an open valve, in ml/s at a drop of 1 MPa, by axle.
HOLD_FLOW = (10.0, 5.0)
REDUCE_FLOW = (14.0, 7.0)
SWITCHOVER_FLOW = 30.0
PUMP_ML_PER_S = 9.0
