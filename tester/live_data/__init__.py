"""Live data over time: streams, triggers and recordings."""
