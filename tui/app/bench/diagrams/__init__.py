"""The hydraulic diagrams."""
