import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from dtc_db.history import History, JobKey

KEY = JobKey("generic", repair_order="7")
START = """
import sys
from dtc_db.history import History, JobKey
key = JobKey("generic", repair_order="7")
"""
WRITER = """
print("ready", flush=True)
name = input()
with History(sys.argv[1]) as history:
    for number in range(10):
        history.add_note(key, f"{name}-{number}")
"""
# Stops short of its commit, with more written than SQLite's cache holds, so the file itself has changed.
STALLED_WRITER = """
from sqlalchemy import Engine, event
history = History(sys.argv[1])

@event.listens_for(Engine, "commit")
def stall(connection):
    print("written", flush=True)
    input()

history.save_procedure(JobKey("generic", repair_order="8"), "big", "passed", {"trace": "x" * 4_000_000})
"""


def start(script, url):
    command = [sys.executable, "-c", START + script, url]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def assert_one_job_holds_all(history):
    (job,) = history.jobs()
    notes = sorted(note.text for note in history.load_job(job.id).notes)
    assert notes == [f"{name}-{number}" for name in range(8) for number in range(10)]
    assert history.jobs(" ".join(notes[::2])) == [job]


def test_eight_processes_create_and_write_one_database_at_once(url):
    with ExitStack() as running:
        writers = [running.enter_context(start(WRITER, url)) for _ in range(8)]
        assert [writer.stdout.readline() for writer in writers] == ["ready\n"] * 8
        for name, writer in enumerate(writers):
            print(name, file=writer.stdin, flush=True)
    assert [writer.returncode for writer in writers] == [0] * 8
    with History(url) as history:
        assert_one_job_holds_all(history)


def test_eight_threads_share_one_history(history):
    def write(name):
        for number in range(10):
            history.add_note(KEY, f"{name}-{number}")
            history.jobs()

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(write, range(8)))
    assert_one_job_holds_all(history)


def test_a_process_killed_mid_write_leaves_the_database_whole(history, url, sql, tmp_path):
    history.add_note(KEY, "before")
    with start(STALLED_WRITER, url) as writer:
        assert writer.stdout.readline() == "written\n"
        writer.kill()
    if sql.dialect.name == "sqlite":
        assert (tmp_path / "jobs.db").stat().st_size > 1_000_000
        assert sql.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"
    history.add_note(KEY, "after")
    (job,) = history.jobs()
    assert [note.text for note in history.load_job(job.id).notes] == ["before", "after"]
    assert sql.exec_driver_sql("SELECT count(*) FROM entries").scalar() == 2
