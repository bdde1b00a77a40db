"""The power management unit: drive, regeneration and the OBD-II values."""
