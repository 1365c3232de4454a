"""Manners at a terminal."""

import os
import pty
import re
import select
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest
from command import SPX, spx

END_OF_FILE = b"\x04"
ERASE = "\r\x1b[K"
ROWS = (b"1,2," + b"n" * 1000 + b"\n") * 300


@pytest.fixture(autouse=True)
def _inputs(_in_an_empty_folder, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    Path("t.csv").write_text("x,y\n1,2\n")
    spx("ingest", "t.csv", "-o", "t.spx")


def read_to_the_end(screen):
    shown = b""
    with suppress(OSError):  # how Linux says that the other end is closed
        while piece := os.read(screen, 4096):
            shown += piece
    os.close(screen)
    return shown.decode(errors="replace").replace("\r\n", "\n")


def at_a_terminal(*arguments):
    """The exit status, and all that the terminal showed."""
    screen, terminal = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    with subprocess.Popen([SPX, *arguments], **streams) as process:
        os.write(screen, END_OF_FILE)
        os.close(terminal)
        shown = read_to_the_end(screen)
    return process.returncode, shown


@pytest.mark.parametrize(
    "line",
    [
        "ingest t.csv",
        "ingest t.csv -o -",
        "ingest t.csv -o /dev/stdout",
        "build t.spx",
        "build t.spx -o /dev/stdout",
        "load t.csv -o -",
        "export t.spx --to wkb",
    ],
)
def test_binary_is_refused(line):
    status, shown = at_a_terminal(*line.split())
    assert status == 2
    assert shown.endswith(
        "is binary, and a terminal is no place for it; name a file with -o, or pipe it on\n"
    )
    assert shown.count("\n") == 1


@pytest.mark.parametrize(
    "line", ["ingest -o u.spx", "build -o t.db", "verify", "load -o t.db", "info", "export"]
)
def test_no_command_waits_for_its_input_to_be_typed(line):
    status, shown = at_a_terminal(*line.split())
    assert status == 2
    assert "or pipe one in" in shown


def test_a_quiet_load_shows_nothing():
    assert at_a_terminal("load", "-q", "t.csv", "-o", "t.db") == (0, "")


def feed_until_progress_shows(process, screen):
    process.stdin.write(b"x,y,name\n")
    for _ in range(300):
        process.stdin.write(ROWS)
        if select.select([screen], [], [], 0.05)[0]:
            break


def long_run(*arguments):
    """All that the terminal showed, for an input that lasts until it shows something."""
    screen, terminal = pty.openpty()
    with subprocess.Popen([SPX, *arguments], stdin=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        feed_until_progress_shows(process, screen)
        process.stdin.close()
        return read_to_the_end(screen)


def test_a_long_load_shows_its_progress_and_then_erases_it():
    shown = long_run("load", "-o", "t.db")
    assert re.search(r"\x1b\[36mreading  \d+ rows, \d+ MB/s", shown)
    assert shown.endswith(ERASE)


def test_no_color_leaves_only_the_erasing(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    shown = long_run("load", "-o", "t.db")
    assert "reading" in shown
    assert "\x1b" not in shown.replace(ERASE, "")


def test_a_signal_erases_the_progress_and_leaves_no_file():
    screen, terminal = pty.openpty()
    streams = {"stdin": subprocess.PIPE, "stderr": terminal, "bufsize": 0}
    with subprocess.Popen([SPX, "load", "-o", "t.db"], **streams) as process:
        os.close(terminal)
        feed_until_progress_shows(process, screen)
        process.send_signal(signal.SIGTERM)
        shown = read_to_the_end(screen)
    assert process.returncode == -signal.SIGTERM
    assert shown.endswith(ERASE)
    assert sorted(os.listdir()) == ["t.csv", "t.spx"]


def test_a_later_stage_erases_the_line_of_an_earlier_one_before_it_speaks():
    screen, terminal = pty.openpty()
    subprocess.run([SPX, "build", "-o", "t.db"], input=b"x", stderr=terminal, check=False)
    os.close(terminal)
    assert read_to_the_end(screen).startswith(ERASE + "spx build: ")


@pytest.mark.parametrize("line", ["export many.spx", "query many.db"])
def test_results_in_a_pipe_are_not_mixed_with_progress(line):
    Path("many.csv").write_bytes(b"x,y,name\n" + ROWS * 10)
    spx("ingest", "many.csv", "-o", "many.spx")
    spx("build", "many.spx", "-o", "many.db")
    screen, terminal = pty.openpty()
    with subprocess.Popen([SPX, *line.split()], stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        process.stdout.readline()
        while select.select([screen], [], [], 0)[0]:
            os.read(screen, 4096)
        time.sleep(0.6)  # as a pager would, for longer than progress waits to show
        assert process.stdout.read().count(b"\n") == 3000
        assert read_to_the_end(screen) == ""
