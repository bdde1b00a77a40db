"""The tables. A change here needs a migration and the next `VERSION` in schema.py."""

from datetime import UTC, datetime

from sqlalchemy import (
    Boolean,
    Column,
    Connection,
    DateTime,
    Dialect,
    ForeignKey,
    Integer,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    insert,
)


class UtcTime(TypeDecorator[datetime]):
    """Stored without a zone, which SQLite cannot keep."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


metadata = MetaData()

jobs = Table(
    "jobs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("vehicle", Text, nullable=False),
    Column("vin", Text),
    Column("plate", Text),
    Column("repair_order", Text),
    Column("repair_order_key", Text, index=True),  # the same however it was typed
    Column("simulated", Boolean, nullable=False),
    Column("opened_at", UtcTime, nullable=False),
    Column("updated_at", UtcTime, nullable=False, index=True),
    Column("station", Text, nullable=False),  # with `link`: where the car was last connected
    Column("link", Text),
    Column("words", Text, nullable=False),  # what a search looks in
)

entries = Table(
    "entries",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("job_id", Integer, ForeignKey("jobs.id"), nullable=False, index=True),
    Column("at", UtcTime, nullable=False, index=True),
    Column("type", Text, nullable=False),  # scan, procedure or note
    Column("summary", Text),  # of a scan, so that a list of jobs decodes no body
    Column("body", Text, nullable=False),  # JSON
)

audit_log = Table(
    "audit_log",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("job_id", Integer, ForeignKey("jobs.id"), nullable=False, index=True),
    Column("at", UtcTime, nullable=False),
    Column("ecu", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("request", Text, nullable=False),
    Column("link", Text, nullable=False),
    Column("station", Text, nullable=False),
    Column("result", Text),
    Column("finished_at", UtcTime),
)


def insert_row(connection: Connection, table: Table, **values: object) -> int:
    """Returns the row's id. RETURNING would need a newer SQLite than some systems have."""
    key = connection.execute(insert(table), values).inserted_primary_key
    assert key is not None
    return int(key[0])
