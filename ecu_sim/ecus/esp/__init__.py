"""The ESP and BAS control module N47-5 of the Mercedes G-Class, and the parts around it."""
