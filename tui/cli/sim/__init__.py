"""The `tester sim` commands."""
