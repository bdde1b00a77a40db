"""Recording CAN traffic, and reading the diagnosis out of a capture."""
