"""Finding the ECUs of a car that has no definition."""
