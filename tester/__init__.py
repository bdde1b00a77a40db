"""The diagnostic tester."""
