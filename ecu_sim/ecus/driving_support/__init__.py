"""The driving support unit: the pre-crash system and radar cruise control."""
