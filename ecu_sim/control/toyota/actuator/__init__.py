"""Turns wanted pressures into drives for the Toyota actuator and its pump."""
