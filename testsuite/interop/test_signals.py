"""A command that is stopped leaves nothing behind."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from command import SPX, spx
from databases import column

TEXT = b"x,y\n1,2\n"


@contextmanager
def waiting_for_input(*arguments, ignored=()):
    """Gives the process once its temporary file is there."""

    def set_signals():
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)

    before = os.listdir()
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([SPX, *arguments], preexec_fn=set_signals, **pipes) as process:
        while os.listdir() == before:
            assert process.poll() is None
            time.sleep(0.002)
        yield process


def stop(process, number):
    process.send_signal(number)
    assert process.wait(60) == -number


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("command", ["ingest", "build", "load"])
def test_a_signal_removes_the_temporary_file_and_still_kills(command, name):
    with waiting_for_input(command, "-o", "output") as process:
        stop(process, signal.Signals[name])
    assert os.listdir() == []


def test_a_signal_leaves_the_file_that_was_to_be_replaced():
    Path("t.db").write_text("old")
    with waiting_for_input("load", "--force", "-o", "t.db") as process:
        stop(process, signal.SIGTERM)
    assert (os.listdir(), Path("t.db").read_text()) == (["t.db"], "old")


def test_a_hangup_that_nohup_ignores_stays_ignored():
    with waiting_for_input("load", "-o", "t.db", ignored=[signal.SIGHUP]) as process:
        process.send_signal(signal.SIGHUP)
        process.communicate(TEXT)
    assert column("t.db", "SELECT x FROM features") == [1]


def test_the_next_run_clears_up_after_one_that_was_killed_outright():
    with waiting_for_input("load", "-o", "t.db") as process:
        stop(process, signal.SIGKILL)
    assert not Path("t.db").exists()
    spx("load", "-o", "t.db", stdin=TEXT)
    assert os.listdir() == ["t.db"]


def test_of_two_runs_for_one_new_file_the_slower_fails():
    with waiting_for_input("load", "-o", "t.db") as slower:
        spx("load", "-o", "t.db", stdin="x,y\n7,8\n")
        _, message = slower.communicate(TEXT)
    assert slower.returncode == 2
    assert b"'t.db' exists, and has a table 'features'" in message
    assert (os.listdir(), column("t.db", "SELECT x FROM features")) == (["t.db"], [7])


def test_a_killed_ingest_never_looks_like_a_short_input():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([SPX, "ingest"], **pipes) as process:
        stream = process.stdout.read(16)
        stop(process, signal.SIGKILL)
        stream += process.stdout.read()
    assert "the stream is cut short" in spx("build", "-o", "t.db", stdin=stream, status=3).stderr
