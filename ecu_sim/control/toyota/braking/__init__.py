"""How hard the car as a whole should brake, and how much of that is regenerative."""
