"""The sensors of the parking support brake."""
