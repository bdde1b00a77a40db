"""Faults of the pre-crash system."""
