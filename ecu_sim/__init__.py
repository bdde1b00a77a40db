"""A simulated car: physics, ECUs, faults, and the servers that offer its bus."""
