"""Cars as data: TOML files validated into typed objects."""
