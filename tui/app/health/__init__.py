"""The health check and the bus check."""
