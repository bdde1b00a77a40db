"""Drawing blocks. They take plain text only, so nothing a user or an ECU wrote is read as markup."""
