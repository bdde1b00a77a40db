"""Guided procedures."""
