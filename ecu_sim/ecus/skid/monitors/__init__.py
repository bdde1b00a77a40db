"""The skid control unit's monitors, by what they watch."""
