"""How spx's time goes with the number of threads, and with the number of rows."""

import statistics
from collections.abc import Iterator
from dataclasses import replace

from contenders import Attempt, spx_pipeline, spx_target
from processes import settle, time_pipeline
from report import Result
from speed import time_attempt
from workloads import BOXES, BUILDINGS, POINTS, Bench, Workload

LEAST_GAIN = 1.7
MOST_GROWTH = 12
MOST_SMALL_SECONDS = 0.05


def load_on(bench: Bench, workload: Workload, threads: int) -> Attempt:
    attempt = spx_pipeline(bench, workload)
    output, options, _ = spx_target(bench, workload)
    words = ["load", f"--threads={threads}", *options]
    return replace(attempt, commands=[[bench.spx, *words, attempt.input, "-o", output]])


def time_twins(attempt: Attempt, rows: int) -> float:
    """Two of the attempt at once share only the machine, and so show what its second core gives."""
    assert attempt.output
    (command,) = attempt.commands
    twin = attempt.output.with_stem("twin")
    seconds = time_attempt(replace(attempt, commands=[[*command[:-1], twin], command]), rows)
    twin.unlink()
    return seconds


def measure_threads(bench: Bench) -> Iterator[Result]:
    """The serial share is what Amdahl's law makes of the two times, and so counts all waiting."""
    for workload in (BOXES, POINTS, BUILDINGS):
        single, double = (load_on(bench, workload, threads) for threads in (1, 2))
        rows = bench.rows(workload)
        turns = [
            (time_attempt(single, rows), time_attempt(double, rows), time_twins(single, rows))
            for _ in range(bench.runs)
        ]
        one, two, twins = map(statistics.median, zip(*turns, strict=True))
        yield Result(
            measure=f"{workload.kind}: load on two threads",
            spx=f"{two:.2f} s",
            beside=f"on one: {one:.2f} s; serial share {max(2 * two / one - 1, 0):.0%}",
            ratio=f"{one / two:.2f}x",
            target=f"{LEAST_GAIN}x",
            is_met=one / two >= LEAST_GAIN,
        )
        yield Result(
            measure=f"{workload.kind}: two loads at once, on one thread each",
            spx=f"{twins:.2f} s",
            beside=f"one after the other: {2 * one:.2f} s",
            ratio=f"{2 * one / twins:.2f}x",
        )


def resized(bench: Bench, name: str, scale: float) -> Bench:
    (bench.folder / name).mkdir(exist_ok=True)
    return replace(bench, folder=bench.folder / name, scale=scale)


def time_ten_rows(bench: Bench) -> float:
    tiny = resized(bench, "tiny", 10 / POINTS.full_rows)
    attempt = spx_pipeline(tiny, POINTS)
    assert attempt.output
    settle(attempt.input)
    seconds, _ = time_pipeline([*attempt.commands, [bench.spx, "verify"]])
    attempt.output.unlink()
    return seconds


def measure_growth(bench: Bench) -> Iterator[Result]:
    sizes = resized(bench, "tenth", bench.scale / 10), bench
    for workload in (BOXES, POINTS, BUILDINGS):
        turns = [
            [time_attempt(spx_pipeline(size, workload), size.rows(workload)) for size in sizes]
            for _ in range(bench.runs)
        ]
        small, large = map(statistics.median, zip(*turns, strict=True))
        yield Result(
            measure=f"{bench.rows(workload):,} {workload.kind}: ingest, build",
            spx=f"{large:.2f} s",
            beside=f"a tenth of them: {small:.3f} s",
            ratio=f"{large / small:.1f}x",
            target=f"at most {MOST_GROWTH}x",
            is_met=large / small <= MOST_GROWTH,
        )
    seconds = statistics.median(time_ten_rows(bench) for _ in range(7 * bench.runs))
    yield Result(
        measure="10 points: ingest, build, verify",
        spx=f"{1000 * seconds:.0f} ms",
        beside="",
        target=f"at most {1000 * MOST_SMALL_SECONDS:.0f} ms",
        is_met=seconds <= MOST_SMALL_SECONDS,
    )
