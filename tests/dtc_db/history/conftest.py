import os
import uuid
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import create_engine, make_url

from dtc_db.history import History


@pytest.fixture(scope="session")
def postgres_server():
    if not (url := os.environ.get("TESTER_TEST_POSTGRES_URL")):
        pytest.skip("no PostgreSQL server: run the tests under .ci/with-postgres")
    engine = create_engine(url, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        yield make_url(url), connection
    engine.dispose()


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    """An empty database of each kind. On PostgreSQL it is a schema that this test has to itself."""
    if request.param == "sqlite":
        yield f"sqlite:///{tmp_path / 'jobs.db'}"
        return
    server, connection = request.getfixturevalue("postgres_server")
    name = f"test_{uuid.uuid4().hex}"
    connection.exec_driver_sql(f"CREATE SCHEMA {name}")
    yield server.update_query_dict({"options": f"-csearch_path={name}"}).render_as_string(hide_password=False)
    connection.exec_driver_sql(f"DROP SCHEMA {name} CASCADE")


@pytest.fixture
def sql(url):
    """The same database, as another program would reach it."""
    engine = create_engine(url, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        yield connection
    engine.dispose()


class Calendar:
    now = datetime(2031, 4, 17, 12).astimezone().astimezone(UTC)  # noon in whatever zone the tests run in

    def wait(self, **span):
        self.now += timedelta(**span)


@pytest.fixture
def calendar():
    return Calendar()


@pytest.fixture
def history(url, calendar):
    with History(url, now=lambda: calendar.now) as opened:
        yield opened
