"""Faults of the Toyota brake system."""
