"""Active tests."""
