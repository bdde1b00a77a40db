"""Every fault on every simulated vehicle. `python -m benchmarks.fault_campaign` runs it."""
