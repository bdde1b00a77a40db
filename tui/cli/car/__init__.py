"""The work behind the commands that talk to a car."""
