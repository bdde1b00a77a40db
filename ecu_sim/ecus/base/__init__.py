"""What every simulated control unit has: power, memory, monitors, outputs and utilities."""
