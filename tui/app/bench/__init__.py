"""The simulated car's controls, cluster and hydraulics."""
