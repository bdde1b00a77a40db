"""Other tools' DTC lists and signal definitions, brought into the user's data folder."""
