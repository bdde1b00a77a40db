"""Guided procedures, their runner and the pytest plugin."""
