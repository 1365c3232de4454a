"""Races between spx and its peers, in wall time."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from contenders import Attempt, Contender
from processes import BenchError, settle, time_pipeline
from report import Result
from workloads import Bench, Workload


@dataclass(frozen=True)
class Match:
    name: str
    spx: Contender
    peer_name: str
    peer: Contender
    target: float  # how many times as fast spx should be


def time_attempt(attempt: Attempt, rows: int) -> float:
    if attempt.output:
        attempt.output.unlink(missing_ok=True)
    settle(attempt.input)
    seconds, printed = time_pipeline(attempt.commands)
    if (done := attempt.rows_done(printed)) != rows:
        raise BenchError(f"{attempt.commands[-1][0]} did {done} of {rows} rows")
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
        target=f"{target:g}x",
        is_met=theirs / ours >= target,
    )


@dataclass(frozen=True)
class Race:
    """Matches on one workload. A contender that is in several is timed once for all of them."""

    workload: Workload
    matches: Sequence[Match]

    def __call__(self, bench: Bench) -> Iterator[Result]:
        rows = bench.rows(self.workload)
        times: dict[Contender, list[float]] = {
            contender: [] for match in self.matches for contender in (match.spx, match.peer)
        }
        # They take turns, so that a slow spell of the machine falls on all of them.
        for _ in range(bench.runs):
            for contender, seconds in times.items():
                seconds.append(time_attempt(contender(bench, self.workload), rows))

        for match in self.matches:
            measure = f"{rows:,} {self.workload.kind}: {match.name}"
            turns = list(zip(times[match.spx], times[match.peer], strict=True))
            yield race_result(measure, match.peer_name, turns, match.target)
