"""The G-Class controller: the shared slip and yaw controls, with its own brake assist and valves."""
