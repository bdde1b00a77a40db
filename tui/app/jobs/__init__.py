"""Job history, notes and reports."""
