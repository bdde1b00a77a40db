"""The `tester` command."""
