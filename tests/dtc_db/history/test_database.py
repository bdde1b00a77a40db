import socket

import pytest

from dtc_db.errors import InputError, StorageError
from dtc_db.history import History, JobKey


def test_the_argument_outranks_the_variable_which_outranks_the_data_folder(
    tester_home, tmp_path, monkeypatch
):
    def location(url=None):
        with History(url) as history:
            return history.location

    assert location() == str(tester_home / "history.db")
    monkeypatch.setenv("TESTER_DB", f"sqlite:///{tmp_path / 'shop.db'}")
    assert location() == str(tmp_path / "shop.db")
    plain = tmp_path / "new folder" / "bay #1 100% ü@.db"
    assert location(str(plain)) == str(plain)
    assert plain.stat().st_size > 0


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:hunter2/shop",
        "postgresql:/me:hunter2@127.0.0.1/shop",
        "postgresql://me:p@hunter2@127.0.0.1/shop",
        "postgresql//me:hunter2@127.0.0.1/shop",
        "mysql://me:hunter2@127.0.0.1/shop",
        "://me:hunter2@",
        "dbname=shop password=hunter2",
        "sqlite://",
        "sqlite://shop.db",
        ":memory:",
    ],
)
def test_a_malformed_url_is_refused_without_its_password(url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError) as refusal:
        History(url)
    assert "hunter2" not in str(refusal.value)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "form", ["postgres://me:hunter2@{}/shop", "postgresql://me@{}/shop?password=hunter2"]
)
def test_a_server_that_is_down_is_one_line_without_the_password(form):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{not_listening.getsockname()[1]}"
        with pytest.raises(StorageError, match=address) as failure:
            History(form.format(address))
    assert "hunter2" not in str(failure.value)
    assert "\n" not in str(failure.value)


def test_a_wrong_password_is_not_repeated(postgres_server):
    server, _ = postgres_server
    with pytest.raises(StorageError, match="authentication failed") as failure:
        History(server.set(password="hunter2").render_as_string(hide_password=False))
    assert "hunter2" not in str(failure.value)


@pytest.mark.parametrize("url", ["postgresql"], indirect=True)
def test_a_dropped_connection_is_made_again(url, postgres_server):
    name = url.rpartition("test_")[2]
    with History(f"{url}&application_name={name}") as history:
        ours = f"FROM pg_stat_activity WHERE application_name = '{name}'"
        assert postgres_server[1].exec_driver_sql(f"SELECT pg_terminate_backend(pid, 5000) {ours}").scalar()
        assert history.add_note(JobKey("generic"), "still works") == 1


def test_a_path_that_is_no_history_is_refused_untouched(tmp_path):
    letter = tmp_path / "letter.txt"
    letter.write_text("Dear customer, " * 20)
    for path, message in (
        (letter, "not a database"),
        (tmp_path, "is a folder"),
        (letter / "a.db", "Cannot open"),
    ):
        with pytest.raises(StorageError, match=message):
            History(str(path))
    with pytest.raises(StorageError, match="no job history at"):
        History(str(tmp_path / "typo.db"), must_exist=True)
    assert letter.read_text() == "Dear customer, " * 20
    assert list(tmp_path.iterdir()) == [letter]
