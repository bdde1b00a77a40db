"""Brake control logic. It sees sensor values and bus requests, and never the true state of the car."""
