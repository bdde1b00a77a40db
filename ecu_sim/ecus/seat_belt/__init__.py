"""The seat belt control unit and its two motorised belts."""
