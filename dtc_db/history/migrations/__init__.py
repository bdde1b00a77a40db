"""Alembic's scripts. Revisions are numbered 1, 2, 3, so that a newer one is known by its number."""
