"""The extension's indexed queries beside the real geopoly's, on one file and in one SQLite."""

import statistics
import struct
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import apsw
import shapely
from contenders import packed_buildings
from processes import BenchError, settle
from quality import Window, windows_by_side
from report import Result
from workloads import BUILDINGS, WINDOWS, Bench

SEARCHES_BY_SIDE = {0.002: 10_000, 0.02: 2_000, 0.1: 200}
CIRCLES = 200
JOINED_ROWS = 20_000


@dataclass(frozen=True)
class Queries:
    name: str
    function: str
    shapes: Sequence[bytes]
    is_join: bool = False

    def run(self, database: apsw.Connection, columns: str) -> list[Any]:
        """A join is one statement, and otherwise each shape has its own."""
        term = f"geopoly_{self.function}(b._shape, {'shape' if self.is_join else '?1'})"
        if self.is_join:
            return list(database.execute(f"SELECT {columns} FROM q, buildings b WHERE {term}"))
        sql = f"SELECT {columns.replace('q.shape', '?1')} FROM buildings b WHERE {term}"
        return [row for shape in self.shapes for row in database.execute(sql, (shape,))]


def connect(path: Path, extension: Path | None) -> apsw.Connection:
    database = apsw.Connection(str(path), flags=apsw.SQLITE_OPEN_READONLY)
    if extension:
        # The extension takes over only where it does not find this function.
        database.create_scalar_function("geopoly_blob", None, 1)
        database.enable_load_extension(True)
        database.load_extension(str(extension))
    database.execute("PRAGMA cache_size = -1048576")
    database.execute(
        f"CREATE TEMP TABLE q AS SELECT a0 AS shape FROM buildings_rowid LIMIT {JOINED_ROWS}"
    )
    return database


def rectangle(window: Window) -> bytes:
    left, right, bottom, top = window
    return b"\1\0\0\4" + struct.pack("<8f", left, bottom, right, bottom, right, top, left, top)


def all_queries(bench: Bench, database: apsw.Connection) -> Iterator[Queries]:
    windows = windows_by_side(bench.input(WINDOWS))
    for side, count in SEARCHES_BY_SIDE.items():
        shapes = [rectangle(window) for window in windows[side][:count]]
        for function in ("overlap", "within"):
            yield Queries(f"{len(shapes):,} windows of side {side}", function, shapes)
    circles = [
        database.execute("SELECT geopoly_regular(?, ?, 0.01, 200)", (left, bottom)).get
        for left, _, bottom, _ in windows[0.02][:CIRCLES]
    ]
    yield Queries(f"{len(circles):,} circles of 200 sides", "overlap", circles)
    joined = database.execute("SELECT count(*) FROM q").get
    yield Queries(f"a join with {joined:,} of them", "overlap", [], is_join=True)


def polygon(shape: bytes) -> Any:
    return shapely.make_valid(shapely.Polygon(struct.iter_unpack("<2f", shape[4:])))


def count_real_mistakes(queries: Queries, ours: apsw.Connection, real: apsw.Connection) -> int:
    """Wherever the two differ, GEOS must side with the extension."""
    found, rivals = (set(queries.run(each, "b._shape, q.shape")) for each in (ours, real))
    for pair in found ^ rivals:
        matrix = polygon(pair[0]).relate(polygon(pair[1]))
        holds = matrix[0] == "2" and (queries.function == "overlap" or matrix[2] != "2")
        if holds != (pair in found):
            raise BenchError(f"geopoly_{queries.function} is wrong for {[s.hex() for s in pair]}")
    return len(found ^ rivals)


def race(bench: Bench, queries: Queries, ours: apsw.Connection, real: apsw.Connection) -> Result:
    mistakes = count_real_mistakes(queries, ours, real)
    times: dict[apsw.Connection, list[float]] = {ours: [], real: []}
    for _ in range(bench.runs):
        for database, seconds in times.items():
            start = time.perf_counter()
            queries.run(database, "count(*), sum(b.height)")
            seconds.append(time.perf_counter() - start)
    our_time, real_time = map(statistics.median, times.values())
    return Result(
        measure=f"{bench.rows(BUILDINGS):,} buildings: geopoly_{queries.function}, {queries.name}",
        spx=f"{our_time:.3f} s",
        beside=f"real geopoly: {real_time:.3f} s, {mistakes:,} wrong",
        ratio=f"{real_time / our_time:.1f}x",
        target="1x",
        is_met=our_time <= real_time,
    )


def measure_geopoly_queries(bench: Bench) -> Iterator[Result]:
    path = packed_buildings(bench, "geopoly")
    settle(path)
    extension = bench.spx.with_name("libspx.so")
    with closing(connect(path, extension)) as ours, closing(connect(path, None)) as real:
        for queries in all_queries(bench, real):
            yield race(bench, queries, ours, real)
