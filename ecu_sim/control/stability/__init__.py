"""Slip and yaw logic that any car can use: it asks for wheel pressures and knows no valves."""
