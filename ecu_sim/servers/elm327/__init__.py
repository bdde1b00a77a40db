"""An ELM327 adapter plugged into the simulated car."""
