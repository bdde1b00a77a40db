"""The Toyota by-wire actuator, with its booster and pressure supply."""
