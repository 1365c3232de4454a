"""What those who query a GeoPackage gain from spx's index, beside the current GDAL's."""

import random
import sqlite3
import statistics
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from contenders import peer_command
from processes import BenchError, run_pipeline
from quality import Tree, Window
from report import Result
from shapes import MADE_UP, NATURAL_EARTH, REAL, write_segments
from workloads import BUILDINGS, POINTS, Bench

INDEX = "rtree_features_geom"
QUERY = f"SELECT count(*) FROM {INDEX} WHERE maxx >= ? AND minx <= ? AND maxy >= ? AND miny <= ?"
WINDOW_COUNT = 1500


def windows_over(database: Path, sides: Sequence[float], seed: int) -> list[Window]:
    """Squares around the middles of features, as people look where there is something to see."""
    with closing(sqlite3.connect(database)) as connection:
        middles = connection.execute(
            f"SELECT (minx + maxx) / 2, (miny + maxy) / 2 FROM {INDEX} ORDER BY id"
        ).fetchall()
    chosen = random.Random(seed).choices(middles, k=WINDOW_COUNT)
    halves = [side / 2 for side in sides] * WINDOW_COUNT
    return [(x - h, x + h, y - h, y + h) for (x, y), h in zip(chosen, halves, strict=False)]


def time_queries(database: Path, windows: Sequence[Window]) -> tuple[float, int]:
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("BEGIN")
        start = time.perf_counter()
        found = sum(connection.execute(QUERY, window).fetchone()[0] for window in windows)
        return (time.perf_counter() - start) / len(windows), found


def compare(bench: Bench, name: str, source: Path, sides: Sequence[float]) -> Iterator[Result]:
    files = bench.folder / "spx.gpkg", bench.folder / "peer.gpkg"
    run_pipeline([[bench.spx, "load", "-q", "--table", "features", source, "-o", files[0]]])
    run_pipeline([peer_command("peer_gdal.py", "translate", source, files[1])])
    windows = windows_over(files[0], sides, bench.seed)
    visits = [statistics.fmean(map(Tree(file, INDEX).visits, windows)) for file in files]
    turns = [[time_queries(file, windows) for file in files] for _ in range(2 * bench.runs + 1)]
    micros = [1e6 * statistics.median(turn[side][0] for turn in turns) for side in (0, 1)]
    megabytes = [file.stat().st_size / 1e6 for file in files]
    for file in files:
        file.unlink()

    # GDAL rounds its boxes a little further out, and so may find a few more.
    (_, ours), (_, theirs) = turns[0]
    if not 0.99 * theirs <= ours <= theirs:
        raise BenchError(f"{name}: spx's index finds {ours} rows, and GDAL's {theirs}")
    for what, unit, (own, peers) in [
        ("nodes visited", "", visits),
        ("a window in SQLite", " µs", micros),
        ("file", " MB", megabytes),
    ]:
        yield Result(
            measure=f"{name}: {what}",
            spx=f"{own:.1f}{unit}",
            beside=f"current GDAL: {peers:.1f}{unit}",
            ratio=f"{peers / own:.2f}x",
            target="1x",
            is_met=own <= peers,
        )


def measure_readers(bench: Bench) -> Iterator[Result]:
    for workload in (POINTS, BUILDINGS):
        yield from compare(bench, workload.kind, bench.input(workload), (0.002, 0.02, 0.1))
    if not NATURAL_EARTH.is_dir():
        print(f"bench: without {NATURAL_EARTH}, real shapes are left out", file=sys.stderr)
    source = bench.folder / "segments.geojson"
    for name, make in ((REAL if NATURAL_EARTH.is_dir() else {}) | MADE_UP).items():
        write_segments(make(bench), source)
        yield from compare(bench, name, source, (0.01, 0.2, 2))
