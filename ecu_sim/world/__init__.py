"""What is around the car: bodies, lane markings, and the base of the sensors that see them."""
