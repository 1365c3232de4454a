"""Inputs that are many times the size of the memory that spx is given."""

import statistics
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from contenders import Attempt, count_rows
from memory import MB, megabytes
from processes import BenchError, Command, peak_bytes, run_pipeline
from quality import Tree, windows_by_side
from report import Result
from speed import time_attempt
from workloads import BOXES, POINTS, WINDOWS, Bench, Workload

LARGE_BOXES = replace(BOXES, full_rows=20_000_000)
LARGE_POINTS = replace(POINTS, full_rows=20_000_000)
HUGE_BOXES = replace(BOXES, full_rows=200_000_000)

BOUND, AMPLE = "128M", "8G"
MOST_BYTES = {BOUND: 160 * MB, "1G": 1280 * MB}
MOST_SLOWDOWN = 2
MOST_VISITS = 1.05


def peak_result(bench: Bench, measure: str, commands: Sequence[Command], memory: str) -> Result:
    """Of the last command, which is given `memory`."""
    start = time.perf_counter()
    peak = peak_bytes([*commands[:-1], [*commands[-1], "--memory", memory]], bench.folder)[-1]
    return Result(
        measure=f"{measure} --memory {memory}: peak memory",
        spx=megabytes(peak),
        beside=f"one run, of {time.perf_counter() - start:.1f} s",
        target=f"at most {megabytes(MOST_BYTES[memory])}",
        is_met=peak <= MOST_BYTES[memory],
    )


def check_count(database: Path, index: str, rows: int) -> None:
    if (done := count_rows(database, f"{index}_rowid")) != rows:
        raise BenchError(f"spx indexed {done} of {rows} rows")


def peaks(bench: Bench, workload: Workload, output: Path, *options: str) -> Iterator[Result]:
    rows = bench.rows(workload)
    index = "boxes_rtree" if options else f"rtree_{workload.kind}_geom"
    commands: list[Command] = [
        [bench.spx, "load", *options, bench.input(workload), "-o", output],
        [bench.spx, "verify", output],
        [bench.spx, "index", output],
    ]
    for command in commands:
        yield peak_result(bench, f"{rows:,} {workload.kind}: {command[1]}", [command], BOUND)
        check_count(output, index, rows)
    output.unlink()


def load_boxes(bench: Bench, workload: Workload, memory: str) -> Attempt:
    source, output = bench.input(workload), bench.folder / "large.db"
    command: Command = [bench.spx, "load", "--index-only", "--memory", memory, source, "-o", output]
    return Attempt(source, [command], output, lambda _: count_rows(output, "boxes_rtree_rowid"))


def time_per_row(bench: Bench) -> Result:
    def nanoseconds(workload: Workload, memory: str) -> float:
        rows = bench.rows(workload)
        return 1e9 * time_attempt(load_boxes(bench, workload, memory), rows) / rows

    turns = [
        (nanoseconds(LARGE_BOXES, BOUND), nanoseconds(BOXES, AMPLE)) for _ in range(bench.runs)
    ]
    large, small = map(statistics.median, zip(*turns, strict=True))
    return Result(
        measure=f"{bench.rows(LARGE_BOXES):,} boxes: load --memory {BOUND}: time per row",
        spx=f"{large:.0f} ns",
        beside=f"{bench.rows(BOXES):,} in memory: {small:.0f} ns",
        ratio=f"{large / small:.2f}x",
        target=f"at most {MOST_SLOWDOWN}x",
        is_met=large <= MOST_SLOWDOWN * small,
    )


def mean_visits(bench: Bench, memory: str) -> dict[float, float]:
    attempt = load_boxes(bench, LARGE_BOXES, memory)
    assert attempt.output
    run_pipeline(attempt.commands)
    tree = Tree(attempt.output, "boxes_rtree")
    attempt.output.unlink()
    return {
        side: statistics.fmean(map(tree.visits, windows))
        for side, windows in windows_by_side(bench.input(WINDOWS)).items()
    }


def measure_large_boxes(bench: Bench) -> Iterator[Result]:
    yield from peaks(bench, LARGE_BOXES, bench.folder / "large.db", "--index-only")
    yield time_per_row(bench)
    on_disk, in_memory = mean_visits(bench, BOUND), mean_visits(bench, AMPLE)
    for side, visits in on_disk.items():
        yield Result(
            measure=f"{bench.rows(LARGE_BOXES):,} boxes: nodes visited, window side {side}",
            spx=f"{visits:.2f}",
            beside=f"packed in memory: {in_memory[side]:.2f}",
            ratio=f"{visits / in_memory[side]:.3f}x",
            target=f"at most {MOST_VISITS}x",
            is_met=visits <= MOST_VISITS * in_memory[side],
        )
    bench.input(LARGE_BOXES).unlink()


def measure_large_points(bench: Bench) -> Iterator[Result]:
    yield from peaks(bench, LARGE_POINTS, bench.folder / "large.gpkg")
    bench.input(LARGE_POINTS).unlink()


def measure_huge(bench: Bench) -> Iterator[Result]:
    rows, output = bench.rows(HUGE_BOXES), bench.folder / "huge.db"
    commands: list[Command] = [
        [bench.generate, "boxes", str(rows), str(bench.seed)],
        [bench.spx, "load", "--index-only", "--table", "boxes", "-o", output],
    ]
    result = peak_result(bench, f"{rows:,} boxes, piped: load", commands, "1G")
    check_count(output, "boxes_rtree", rows)
    output.unlink()
    yield result
