"""The clearance warning unit: the parking sensors and the parking support brake."""
