"""The by-wire controller of the skid control ECU."""
