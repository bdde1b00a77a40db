"""Requests, answers and the dialects that ECUs speak."""
