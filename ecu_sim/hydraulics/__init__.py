"""Brake hydraulics, in which pressure follows from flow. Units are MPa, ml and seconds."""
