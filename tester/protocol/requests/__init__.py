"""The request layer: who may ask when, which message answers, and how long to wait."""
