"""Faults of the G-Class ESP."""
