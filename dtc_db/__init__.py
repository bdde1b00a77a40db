"""Vehicle definitions, the DTC catalogue, job history and importers."""
