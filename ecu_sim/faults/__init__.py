"""Named physical faults. They change wires, sensors, valves and seals, and never write a code."""
