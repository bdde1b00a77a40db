"""Readers that turn each log format into frames."""
