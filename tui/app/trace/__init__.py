"""Requests and answers in words."""
