from datetime import UTC, datetime
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect

from dtc_db.errors import StorageError
from dtc_db.history import History, JobKey
from dtc_db.history.schema import VERSION
from dtc_db.history.tables import metadata
from tests.support.checks import VIN


def contents(sql):
    rows = {
        name: sql.exec_driver_sql(f"SELECT * FROM {name}").all() for name in inspect(sql).get_table_names()
    }
    return rows, sql.dialect.name == "sqlite" and Path(sql.engine.url.database).read_bytes()


@pytest.mark.parametrize("by_migration", [False, True])
def test_the_migrations_and_a_new_database_both_give_the_tables(url, sql, by_migration):
    if by_migration:
        sql.exec_driver_sql("CREATE TABLE tester_version (version_num VARCHAR(32) PRIMARY KEY)")
    with History(url) as history:
        assert history.add_note(JobKey("generic"), "works") == 1
    context = MigrationContext.configure(sql, opts={"version_table": "tester_version"})
    assert compare_metadata(context, metadata) == []
    assert context.get_current_revision() == str(VERSION)


def test_a_newer_database_is_refused_untouched(history, url, sql):
    history.add_note(JobKey("generic"), "kept")
    sql.exec_driver_sql(f"UPDATE tester_version SET version_num = '{VERSION + 1}'")
    before = contents(sql)
    with pytest.raises(StorageError, match="from a newer tester"):
        History(url)
    assert contents(sql) == before


@pytest.mark.parametrize("table", ["jobs", "alembic_version", "tester_version"])
def test_another_programs_database_is_refused_untouched(url, sql, table):
    sql.exec_driver_sql(f"CREATE TABLE {table} (version_num TEXT)")
    sql.exec_driver_sql(f"INSERT INTO {table} VALUES ('ae1027a6acf')")
    before = contents(sql)
    with pytest.raises(StorageError, match="another program"):
        History(url)
    assert contents(sql) == before


@pytest.mark.parametrize("url", ["sqlite"], indirect=True)
def test_a_version_1_database_opens_whole(url, sql):
    sql.connection.executescript(Path(__file__).with_name("version_1.sql").read_text(encoding="utf-8"))
    with History(url) as history:
        (job,) = history.jobs("c1210 windscreen")
        log = history.load_job(job.id)
        history.add_note(JobKey("toyota-hybrid", repair_order="ro1042"), "Back again")
        assert len(history.load_job(job.id).notes) == 2
    assert (job.vin, job.plate, job.opened_at) == (VIN, "AB-123", datetime(2031, 4, 17, 9, tzinfo=UTC))
    (dtc,) = log.scans[0].check.ecus[0].dtcs
    assert (dtc.code, dtc.inf_codes, dtc.freeze_frames[0].readings[0].value) == ("C1210", [336], 12.5)
    assert [scan.kind for scan in log.scans] == ["before-clear", "after-clear"]
    assert (log.procedures[0].result, log.notes[0].text) == ("passed", "New windscreen")
    assert (log.audit[0].request, log.audit[0].result) == ("14", "accepted")
