"""Runs whole processes, and measures them from outside."""

import os
import shlex
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

Command = Sequence[str | Path]


class BenchError(Exception):
    """A figure would be meaningless: a command failed, or left out some of the work."""


def output_of(*command: str | Path) -> str:
    return run_pipeline([command]).strip()


def run_pipeline(commands: Sequence[Command]) -> str:
    """Connects the commands with pipes, and returns what the last one prints."""
    stages: list[subprocess.Popen[bytes]] = []
    for command in commands:
        source = stages[-1].stdout if stages else None
        stages.append(
            subprocess.Popen(command, stdin=source or subprocess.DEVNULL, stdout=subprocess.PIPE)
        )
        if source:
            source.close()
    printed, _ = stages[-1].communicate()
    for command, status in zip(commands, [stage.wait() for stage in stages], strict=True):
        if status != 0:
            raise BenchError(f"exit status {status} from: {shlex.join(map(str, command))}")
    return printed.decode()


def settle(input_file: Path) -> None:
    """Leaves the input in the page cache, and no earlier writes waiting for the disk."""
    with input_file.open("rb", buffering=0) as file:
        while file.read(1 << 20):
            pass
    os.sync()


def time_pipeline(commands: Sequence[Command]) -> tuple[float, str]:
    start = time.perf_counter()
    printed = run_pipeline(commands)
    return time.perf_counter() - start, printed


def peak_bytes(commands: Sequence[Command], folder: Path) -> list[int]:
    """The peak resident size of each stage.

    GNU time starts them, since a child of this process would inherit its peak.
    """
    reports = [folder / f"peak-{index}" for index in range(len(commands))]
    run_pipeline(
        [
            ["time", "--format=%M", f"--output={report}", *command]
            for command, report in zip(commands, reports, strict=True)
        ]
    )
    return [1024 * int(report.read_text()) for report in reports]
