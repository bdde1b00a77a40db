"""Guided procedures on the command line."""
