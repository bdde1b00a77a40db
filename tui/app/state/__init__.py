"""What the screens share: the connection, the last health check and the trace. Nothing here draws."""
