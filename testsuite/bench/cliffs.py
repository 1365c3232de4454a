"""Awkward inputs beside the ordinary ones that they are made from, in time for each byte."""

import csv
import gzip
import math
import random
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TextIO

from contenders import Attempt, count_rows
from processes import Command
from report import Result
from scaling import resized
from speed import time_attempt
from workloads import BUILDINGS, POINTS, Bench, Workload

MOST = 3
ID, LON, LAT = 0, 4, 5

Row = list[str]
# It writes the awkward input, and says how many rows that has.
Maker = Callable[[Path, TextIO], int]


def rewritten(change: Callable[[list[Row]], list[Row]], quote_all: bool = False) -> Maker:
    def make(source: Path, out: TextIO) -> int:
        with source.open(newline="") as file:
            header, *rows = csv.reader(file)
        writer = csv.writer(
            out, quoting=csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL, lineterminator="\n"
        )
        writer.writerows([header, *change(rows)])
        return len(rows)

    return make


def with_all_digits(rows: list[Row]) -> list[Row]:
    return [[*row[:LON], *(f"{float(x) * (1 - 1e-9):.17g}" for x in row[LON:])] for row in rows]


def shuffled(rows: list[Row]) -> list[Row]:
    return random.Random(0).sample(rows, len(rows))


def with_sparse_keys(rows: list[Row]) -> list[Row]:
    keys = random.Random(0).sample(range(2**62), len(rows))
    return [[str(key), *row[ID + 1 :]] for key, row in zip(keys, rows, strict=True)]


def west_to_east(rows: list[Row]) -> list[Row]:
    ordered = sorted(rows, key=lambda row: float(row[LON]))
    return [[str(number), *row[ID + 1 :]] for number, row in enumerate(ordered)]


def at_one_place(rows: list[Row]) -> list[Row]:
    return [row[:LON] + rows[0][LON:] for row in rows]


def many_columns(source: Path, out: TextIO) -> int:
    """The name, the category and the value of 66 rows make one, with the last one's place."""
    with source.open(newline="") as file:
        _, *rows = csv.reader(file)
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow([*(f"c{number}" for number in range(198)), "lon", "lat"])
    starts = range(0, max(len(rows) - 66, 1), 20)
    for start in starts:
        group = (rows[start : start + 66] * 66)[:66]
        writer.writerow([*(cell for row in group for cell in row[1:LON]), *group[-1][LON:]])
    return len(starts)


def one_line(source: Path, out: TextIO) -> int:
    text = source.read_text()
    out.write(text.replace("\n", ""))
    return text.count('"Feature"')


def large_polygons(source: Path, out: TextIO) -> int:
    turns = (math.tau * (corner % 100_000) / 100_000 for corner in range(100_001))
    ring = ",".join(f"[{100 + math.cos(turn):.7f},{40 + math.sin(turn):.7f}]" for turn in turns)
    feature = f'{{"type":"Feature","geometry":{{"type":"Polygon","coordinates":[[{ring}]]}}}}'
    count = source.stat().st_size // len(feature) + 1
    out.write('{"type":"FeatureCollection","features":[' + ",\n".join([feature] * count) + "]}")
    return count


CLIFFS: dict[Workload, dict[str, Maker]] = {
    POINTS: {
        "every cell quoted": rewritten(list, quote_all=True),
        "200 columns": many_columns,
        "17-digit coordinates": rewritten(with_all_digits),
        "shuffled keys": rewritten(shuffled),
        "sparse, shuffled keys": rewritten(with_sparse_keys),
        "sorted points": rewritten(west_to_east),
        "identical points": rewritten(at_one_place),
    },
    BUILDINGS: {"GeoJSON on one line": one_line, "polygons of 100,000 vertices": large_polygons},
}


def time_input(bench: Bench, source: Path, rows: int) -> float:
    output = bench.folder / "spx.gpkg"
    commands: list[Command] = [
        [bench.spx, "ingest", source],
        [bench.spx, "build", "--table", "t", "-o", output],
    ]
    attempt = Attempt(source, commands, output, lambda _: count_rows(output, "t", "rtree_t_geom"))
    return time_attempt(attempt, rows)


def time_unpacking(source: Path) -> float:
    start = time.perf_counter()
    with gzip.open(source) as file:
        while file.read(1 << 18):
            pass
    return time.perf_counter() - start


def compare(bench: Bench, workload: Workload, name: str, source: Path, rows: int) -> Result:
    plain, is_packed = bench.input(workload), source.suffix == ".gz"
    turns = [
        (
            time_input(bench, source, rows) - (time_unpacking(source) if is_packed else 0),
            time_input(bench, plain, bench.rows(workload)),
        )
        for _ in range(bench.runs)
    ]
    seconds, usual_seconds = map(statistics.median, zip(*turns, strict=True))
    awkward = 1e9 * seconds / (plain if is_packed else source).stat().st_size
    usual = 1e9 * usual_seconds / plain.stat().st_size
    source.unlink()
    return Result(
        measure=name,
        spx=f"{awkward:.1f} ns a byte",
        beside=f"{workload.kind}: {usual:.1f} ns",
        ratio=f"{awkward / usual:.1f}x",
        target=f"at most {MOST}x",
        is_met=awkward / usual <= MOST,
    )


def measure_cliffs(whole: Bench) -> Iterator[Result]:
    bench = resized(whole, "quarter", whole.scale / 4)
    for workload, makers in CLIFFS.items():
        source = bench.folder / f"awkward{workload.suffix}"
        for name, make in makers.items():
            with source.open("w") as out:
                rows = make(bench.input(workload), out)
            yield compare(bench, workload, name, source, rows)
    packed = bench.folder / "awkward.csv.gz"
    packed.write_bytes(gzip.compress(bench.input(POINTS).read_bytes(), 6))
    yield compare(bench, POINTS, "gzip, less zlib's own time", packed, bench.rows(POINTS))
