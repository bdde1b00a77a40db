"""The combination meter: lamps, buzzer, display and gauges."""
