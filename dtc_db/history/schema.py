"""Recognising a job history, creating one, and bringing an old one up to date."""

from sqlalchemy import Column, Connection, MetaData, String, Table, insert, inspect, select

from dtc_db.errors import StorageError
from dtc_db.history.database import Database
from dtc_db.history.tables import metadata

VERSION = 1

# Alembic's table, under a name that tells our database from another program's.
version_table = Table("tester_version", MetaData(), Column("version_num", String(32), primary_key=True))


def prepare(database: Database) -> None:
    """Make `database` a history of this version, or refuse it without having written to it."""
    with database.reading() as connection:
        if _stored_version(connection, database.name) == VERSION:
            return
    with database.writing() as connection:
        version = _stored_version(connection, database.name)  # another process may have been quicker
        if version is None:
            _create(connection)
        elif version < VERSION:
            _migrate(connection)


def _stored_version(connection: Connection, name: str) -> int | None:
    """None for an empty database, and 0 for one that has had no migration yet."""
    tables = inspect(connection).get_table_names()
    if not tables:
        return None
    stamp = ""
    if version_table.name in tables:
        stamp = connection.scalar(select(version_table.c.version_num)) or "0"
    if not stamp.isdecimal():
        raise StorageError(
            f"{name} holds another program's data, and was left as it is. Choose another with --db."
        )
    if int(stamp) > VERSION:
        raise StorageError(
            f"The job history {name} is from a newer tester (format {stamp}; this one knows {VERSION}), "
            "and was left as it is. Update tester, or choose another with --db."
        )
    return int(stamp)


def _create(connection: Connection) -> None:
    """The same result as all the migrations, without the time it takes to import Alembic."""
    metadata.create_all(connection, checkfirst=False)
    version_table.create(connection)
    connection.execute(insert(version_table), {"version_num": str(VERSION)})


def _migrate(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "dtc_db.history:migrations")
    command.upgrade(config, "head")
