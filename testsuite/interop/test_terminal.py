"""Manners at a terminal."""

import os
import pty
import select
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from command import SPX, spx

END_OF_FILE = b"\x04"


@pytest.fixture(autouse=True)
def _inputs(_in_an_empty_folder):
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


def test_a_long_load_shows_its_progress_and_then_erases_it(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    streams = {"stdin": subprocess.PIPE, "stderr": terminal}
    with subprocess.Popen([SPX, "load", "-o", "t.db"], **streams) as process:
        os.close(terminal)
        process.stdin.write(b"x,y,name\n")
        for _ in range(300):
            process.stdin.write((b"1,2," + b"n" * 1000 + b"\n") * 300)
            if select.select([screen], [], [], 0.05)[0]:
                break
        process.stdin.close()
        shown = read_to_the_end(screen)
    assert " rows, " in shown
    assert shown.endswith("\r\x1b[K")
