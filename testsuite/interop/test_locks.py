"""spx beside other programs that use the same database, and beside itself."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from command import SPX, load, spx
from databases import assert_sound, column, connect, query

ROW = "x,y\n1,2\n"
CHANGES = {
    "append": ["load", "row.csv", "--table", "t", "--append", "-o", "t.db"],
    "force": ["load", "row.csv", "--table", "t", "--force", "-o", "t.db"],
    "index": ["index", "t.db"],
}


def database_in(mode):
    Path("row.csv").write_text(ROW)
    query(load("x,y\n7,8\n", "t.db"), f"PRAGMA journal_mode = {mode}")


def start(*arguments):
    return subprocess.Popen([SPX, *arguments], stderr=subprocess.PIPE, text=True)


def outcome(process):
    _, message = process.communicate(timeout=60)
    return process.returncode, message


def start_waiting(*arguments):
    """Gives the process once it sleeps between tries at a lock."""
    process = start(*arguments, "--lock-timeout", "600")
    while "nanosleep" not in Path(f"/proc/{process.pid}/wchan").read_text():
        assert process.poll() is None
        time.sleep(0.002)
    return process


@pytest.mark.parametrize("mode", ["delete", "wal"])
@pytest.mark.parametrize("change", CHANGES)
def test_a_lock_that_outlasts_the_timeout_is_named(change, mode):
    database_in(mode)
    with connect("t.db") as writer:
        writer.execute("BEGIN IMMEDIATE")
        message = spx(*CHANGES[change], "--lock-timeout", 0.01, status=4).stderr
    assert "'t.db' is locked by another program" in message
    assert (sorted(os.listdir()), column("t.db", "SELECT x FROM t")) == (["row.csv", "t.db"], [7])


@pytest.mark.parametrize("mode", ["delete", "wal"])
@pytest.mark.parametrize(("change", "xs"), [("append", [9, 1]), ("force", [1]), ("index", [9])])
def test_a_lock_is_waited_for(change, xs, mode):
    database_in(mode)
    with connect("t.db") as writer:
        writer.execute("BEGIN IMMEDIATE; UPDATE t SET x = 9")
        process = start_waiting(*CHANGES[change])
        writer.set_busy_timeout(60_000)
        writer.execute("COMMIT")
    assert outcome(process) == (0, "")
    assert column("t.db", "SELECT x FROM t") == xs


@pytest.mark.parametrize("change", CHANGES)
def test_a_signal_ends_the_wait_for_a_lock(change):
    database_in("delete")
    with connect("t.db") as writer:
        writer.execute("BEGIN IMMEDIATE")
        process = start_waiting(*CHANGES[change])
        process.terminate()
        assert outcome(process) == (-signal.SIGTERM, "")
    assert sorted(os.listdir()) == ["row.csv", "t.db"]


def test_a_job_that_waited_writes_to_the_file_that_has_the_name_by_then():
    database_in("delete")
    load("x,y\n5,6\n", "other.db")
    with connect("t.db") as writer:
        writer.execute("BEGIN IMMEDIATE")
        process = start_waiting(*CHANGES["append"])
        os.rename("other.db", "t.db")
    assert outcome(process) == (0, "")
    assert column("t.db", "SELECT x FROM t") == [5, 1]


@pytest.mark.parametrize("mode", ["delete", "wal"])
def test_jobs_at_one_database_take_turns(mode):
    database_in(mode)
    jobs = [start(*CHANGES[name], "--lock-timeout", "50") for name in ["append", "index"] * 4]
    assert [outcome(job) for job in jobs] == [(0, "")] * 8
    assert column("t.db", "SELECT minx FROM t_rtree ORDER BY id") == [7, 1, 1, 1, 1]
    assert_sound("t.db")


def test_of_jobs_at_one_new_file_each_that_succeeds_has_its_table_there():
    Path("row.csv").write_text(ROW)
    jobs = {name: start("load", "row.csv", "--table", name, "-o", "t.db") for name in "abcdef"}
    statuses = {name: outcome(job)[0] for name, job in jobs.items()}
    assert set(statuses.values()) in ({0}, {0, 2})
    tables = column("t.db", "SELECT f_table_name FROM geometry_columns ORDER BY 1")
    assert tables == [name for name in jobs if statuses[name] == 0]
    assert sorted(os.listdir()) == ["row.csv", "t.db"]


def test_force_leaves_no_hot_journal_to_be_played_into_the_new_file():
    database_in("delete")
    with connect("t.db") as writer:
        writer.execute("BEGIN; DELETE FROM t")
        writer.cache_flush()
        journal = Path("t.db-journal").read_bytes()
    Path("t.db-journal").write_bytes(journal)
    spx(*CHANGES["force"])
    assert (sorted(os.listdir()), column("t.db", "SELECT x FROM t")) == (["row.csv", "t.db"], [1])


def test_a_change_goes_through_a_link_and_keeps_the_permissions():
    database_in("delete")
    os.rename("t.db", "real.db")
    os.symlink("real.db", "t.db")
    os.chmod("real.db", 0o640)
    for change in CHANGES.values():
        spx(*change)
        assert (os.readlink("t.db"), os.stat("real.db").st_mode & 0o777) == ("real.db", 0o640)


def test_a_closed_pipe_for_the_receipt_says_that_the_change_is_made():
    for options, xs in [([], [1]), (["--append"], [1, 1])]:
        reading, writing = os.pipe()
        os.close(reading)
        result = subprocess.run(
            [SPX, "build", "--table", "t", "-o", "t.db", *options],
            input=spx("ingest", stdin=ROW).stdout,
            stdout=writing,
            stderr=subprocess.PIPE,
            check=False,
        )
        os.close(writing)
        assert (result.returncode, b"complete and in place" in result.stderr) == (4, True)
        assert column("t.db", "SELECT x FROM t") == xs
