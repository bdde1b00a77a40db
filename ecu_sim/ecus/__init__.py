"""The simulated control units, one folder each, on a common base."""
