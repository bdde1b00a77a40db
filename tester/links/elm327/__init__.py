"""ELM327 and STN adapters, over a serial port or TCP."""
