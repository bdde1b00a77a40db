"""Sensors: the only way from the true state of the car to a control unit."""
