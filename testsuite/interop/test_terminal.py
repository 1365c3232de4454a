"""Manners at a terminal."""

import os
import pty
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


def at_a_terminal(*arguments):
    """The exit status, and all that the terminal showed."""
    screen, terminal = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    shown = b""
    with subprocess.Popen([SPX, *arguments], **streams) as process:
        os.write(screen, END_OF_FILE)
        os.close(terminal)
        with suppress(OSError):  # how Linux says that the other end is closed
            while piece := os.read(screen, 4096):
                shown += piece
    os.close(screen)
    return process.returncode, shown.decode(errors="replace").replace("\r\n", "\n")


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
