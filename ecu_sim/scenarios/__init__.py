"""Scripted drives of a simulated car, with their traces, events and outcomes."""
