"""Carrying a procedure out: the choice of route, the run, its events and its result."""
