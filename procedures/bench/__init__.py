"""The way to a simulated car's bench, in this process or served."""
