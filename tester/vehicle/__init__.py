"""Operations on a car and its ECUs, and the safety rules around them."""
