"""The bench: a pair of hands and eyes in the simulated car, for the app, procedures and tests."""
