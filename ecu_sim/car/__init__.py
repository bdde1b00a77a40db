"""The simulated car: its clock, controls, wiring, network and saved state."""
