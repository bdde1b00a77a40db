"""What the skid control unit does for a technician: tests, modes, learning and the check wire."""
