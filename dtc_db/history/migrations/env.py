"""Alembic runs this, on the connection and in the transaction that schema.py hands it."""

from alembic import context

from dtc_db.history.schema import version_table

context.configure(connection=context.config.attributes["connection"], version_table=version_table.name)
context.run_migrations()
