"""Reaching the database: its URL, its transactions, and its failures as one line with no password."""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, create_engine, make_url
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from dtc_db.errors import InputError, StorageError
from dtc_db.paths import data_folder, user_path

_LOCK_WAIT_S = 20
_CONNECT_WAIT_S = 3
_POSTGRESQL_LOCK = int.from_bytes(b"dtcs")  # any 32-bit number that no other program is likely to lock
_MEANT_AS_URL = re.compile(r"://|^(sqlite|postgres|postgresql)(\+\w+)?:|password=|:[^/\\]*@", re.IGNORECASE)
_FORMS = "Give a file's path, sqlite:///PATH or postgresql://USER:PASSWORD@HOST/DATABASE."


class Database:
    def __init__(self, location: str | None, *, must_exist: bool) -> None:
        location = (location or os.environ.get("TESTER_DB", "")).strip()
        self._url = _parse(location) if location else _file_url(str(data_folder() / "history.db"))
        self._is_sqlite = self._url.get_backend_name() == "sqlite"
        self._one_writer = threading.Lock()  # threads queue here in turn; SQLite would have them poll
        if self._is_sqlite:
            self.name = str(self._url.database)
        else:
            self.name = self._url.set(query={}).render_as_string(hide_password=True)
        with self._one_line_errors("open"):
            if self._is_sqlite:
                self._engine = self._sqlite_engine(must_exist and bool(location))
            else:
                self._engine = self._postgresql_engine()

    def close(self) -> None:
        self._engine.dispose()

    def reading(self) -> AbstractContextManager[Connection]:
        """A transaction that sees the database as it is at one moment."""
        begin = "BEGIN" if self._is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
        return self._transaction("read", begin)

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that has no other writer beside it, so two cannot both open the same job."""
        begin = "BEGIN IMMEDIATE"
        if not self._is_sqlite:
            begin = f"SET LOCAL lock_timeout = '{_LOCK_WAIT_S}s'; "
            begin += f"SELECT pg_advisory_xact_lock({_POSTGRESQL_LOCK}, hashtext(current_schema()))"
        with self._one_writer, self._transaction("write to", begin) as connection:
            yield connection

    @contextmanager
    def _transaction(self, verb: str, begin: str) -> Iterator[Connection]:
        with self._one_line_errors(verb), self._engine.begin() as connection:
            connection.exec_driver_sql(begin)
            yield connection

    def _sqlite_engine(self, must_exist: bool) -> Engine:
        path = Path(self.name)
        if path.is_dir():
            raise StorageError(f"{path} is a folder. Name a file for the job history, such as history.db.")
        if must_exist and not path.exists():
            raise StorageError(f"There is no job history at {path}. Check --db or TESTER_DB.")
        path.parent.mkdir(parents=True, exist_ok=True)
        # The driver's own transactions leave out DDL and reads, so `_transaction` begins them instead.
        return create_engine(self._url, connect_args={"timeout": _LOCK_WAIT_S, "isolation_level": None})

    def _postgresql_engine(self) -> Engine:
        # Without prepared statements, a search is planned for its own words, and poolers work too.
        options = {"connect_timeout": _CONNECT_WAIT_S, "client_encoding": "utf8", "prepare_threshold": None}
        unset = {name: value for name, value in options.items() if name not in self._url.query}
        try:
            return create_engine(self._url, connect_args=unset, pool_pre_ping=True)
        except ImportError:
            raise StorageError("PostgreSQL needs its driver: pip install 'psycopg[binary]'.") from None

    @contextmanager
    def _one_line_errors(self, verb: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (SQLAlchemyError, OSError, ValueError) as error:
            cause = getattr(error, "orig", None) or getattr(error, "strerror", None) or error
            line = str(cause).strip().partition("\n")[0].rstrip(".")
            raise StorageError(
                f"Cannot {verb} the job history {self.name}: {line}. Mend that, or choose another with --db."
            ) from None


def _parse(location: str) -> URL:
    """No message here repeats `location`: a URL that cannot be parsed cannot have its password hidden."""
    if not _MEANT_AS_URL.search(location):
        return _file_url(location)
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise InputError(f"The database URL is malformed. {_FORMS}") from None
    backend = url.get_backend_name().lower()
    if backend == "sqlite" and not url.host:
        return _file_url(url.database or ":memory:")
    if backend not in ("postgres", "postgresql"):
        raise InputError(f"The job history cannot use this kind of database URL. {_FORMS}")
    if location.count("@") > 1:
        raise InputError("The database URL has more than one @. Write one in a name or password as %40.")
    return url.set(drivername="postgresql+psycopg")


def _file_url(path: str) -> URL:
    if path == ":memory:":
        raise InputError(f"A job history in memory would be lost. {_FORMS}")
    return URL.create("sqlite", database=str(user_path(path).absolute()))
