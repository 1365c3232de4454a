"""Races between spx and its peers, in wall time."""

import os
import shlex
import statistics
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from chart import Bar
from contenders import Attempt, Contender
from processes import BenchError, run_pipeline, settle, time_pipeline
from report import Result
from workloads import Bench, Workload

# A contender that takes longer is timed once, so that a whole run stays well under an hour.
LONG_SECONDS = 12


@dataclass(frozen=True)
class Match:
    name: str
    spx: Contender
    peer_name: str
    peer: Contender
    target: float = 0  # how many times as fast spx should be, if that is set


def time_attempt(attempt: Attempt, rows: int) -> float:
    if attempt.output:
        attempt.output.unlink(missing_ok=True)
    settle(attempt.input)
    seconds, printed = time_pipeline(attempt.commands)
    if (done := attempt.rows_done(printed)) != rows:
        raise BenchError(
            f"{done} of {rows} rows from: {shlex.join(map(str, attempt.commands[-1]))}"
        )
    if attempt.output:
        attempt.output.unlink()
    return seconds


def race_result(
    measure: str, peer: str, times: Sequence[tuple[float, float]], target: float
) -> Result:
    """Each run has spx's seconds, and then the peer's."""
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    return Result(
        measure=measure,
        spx=f"{ours:.2f} s",
        beside=f"{peer}: {theirs:.2f} s",
        ratio=f"{theirs / ours:.1f}x",
        target=f"{target:g}x" if target else "",
        is_met=theirs / ours >= target,
    )


def time_floor(bench: Bench, source: Path, size: int) -> float:
    """Reading the input, and then writing and syncing as many bytes as the output has."""
    output, block = bench.folder / "floor", bytearray(os.urandom(1 << 20))
    settle(source)
    start = time.perf_counter()
    with source.open("rb", buffering=0) as file:
        while file.readinto(block):
            pass
    with output.open("wb", buffering=0) as sink:
        for written in range(0, size, len(block)):
            sink.write(memoryview(block)[: size - written])
        os.fsync(sink.fileno())
    seconds = time.perf_counter() - start
    output.unlink()
    return seconds


def floor_result(bench: Bench, measure: str, attempt: Attempt, seconds: float) -> Result:
    assert attempt.output
    run_pipeline(attempt.commands)
    size = attempt.output.stat().st_size
    attempt.output.unlink()
    floor = statistics.median(time_floor(bench, attempt.input, size) for _ in range(bench.runs))
    return Result(
        measure=measure,
        spx=f"{seconds:.2f} s",
        beside=f"the floor, for {size / 1e6:.0f} MB: {floor:.2f} s",
        ratio=f"{seconds / floor:.1f} floors",
    )


@dataclass(frozen=True)
class Race:
    """Matches on one workload. A contender that is in several is timed once for all of them."""

    workload: Workload
    matches: Sequence[Match]
    deed: str = "loaded"  # what is done to the rows, for the chart

    def median_times(self, bench: Bench) -> dict[Contender, float]:
        times: dict[Contender, list[float]] = {
            contender: [] for match in self.matches for contender in (match.spx, match.peer)
        }
        # They take turns, so that a slow spell of the machine falls on all of them.
        for _ in range(bench.runs):
            for contender, seconds in times.items():
                if not seconds or seconds[0] < LONG_SECONDS:
                    attempt = contender(bench, self.workload)
                    seconds.append(time_attempt(attempt, bench.rows(self.workload)))
        return {contender: statistics.median(seconds) for contender, seconds in times.items()}

    def __call__(self, bench: Bench) -> Iterator[Result]:
        times = self.median_times(bench)
        title = f"{bench.rows(self.workload):,} {self.workload.kind}"
        first = self.matches[0]
        attempt = first.spx(bench, self.workload)
        group = f"{title}, {self.deed}"
        for match in self.matches:
            ours, theirs = times[match.spx], times[match.peer]
            result = race_result(
                f"{title}: {match.name}", match.peer_name, [(ours, theirs)], match.target
            )
            bars = Bar(group, f"spx {match.name}", ours), Bar(group, match.peer_name, theirs)
            yield replace(result, bars=bars)
        if attempt.output:
            yield floor_result(bench, f"{title}: {first.name}", attempt, times[first.spx])
