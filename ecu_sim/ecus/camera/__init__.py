"""The lane recognition camera."""
