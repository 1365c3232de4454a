"""`verify --pairs` beside shapely's STRtree, which must give the same rows."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from contenders import packed_buildings
from processes import BenchError, settle, time_pipeline
from report import Result
from speed import race_result
from workloads import BUILDINGS, Bench

TARGET = 2

# The header and the envelope that come before the WKB of a GeoPackage's polygon.
GPKG_PREFIX = 40


def geopoly_to_wkb(blob: bytes) -> bytes:
    vertices = np.frombuffer(blob[4:] + blob[4:12], "<f4").astype("<f8")
    return b"\1\3\0\0\0\1\0\0\0" + (len(vertices) // 2).to_bytes(4, "little") + vertices.tobytes()


def read_ready(path: Path, layout: str) -> tuple[list[int], list[bytes]]:
    """The keys, in order, and the WKB of what is stored."""
    sql = {
        "geopoly": "SELECT a1, a0 FROM buildings_rowid ORDER BY 1",
        "gpkg": "SELECT fid, geom FROM buildings ORDER BY 1",
    }
    with closing(sqlite3.connect(path)) as database:
        rows = database.execute(sql[layout]).fetchall()
    wkbs = [geopoly_to_wkb(blob) if layout == "geopoly" else blob[GPKG_PREFIX:] for _, blob in rows]
    return [key for key, _ in rows], wkbs


def relation(matrix: str) -> str:
    return [["equals", "within"], ["contains", "overlaps"]][matrix[2] != "F"][matrix[6] != "F"]


def shapely_pairs(keys: list[int], shapes: Any) -> list[str]:
    """A predicate in the query would prepare every shape, and test each against itself."""
    found = shapely.STRtree(shapes).query(shapes)
    first, second = found[:, found[0] < found[1]]
    matrices = shapely.relate(shapes[first], shapes[second])
    return [
        f"{keys[a]},{keys[b]},{relation(matrix)}"
        for a, b, matrix in sorted(zip(first.tolist(), second.tolist(), matrices, strict=True))
        if matrix[0] != "F"
    ]


def race(bench: Bench, layout: str) -> Result:
    path = packed_buildings(bench, layout)
    keys, wkbs = read_ready(path, layout)
    times = []
    for _ in range(bench.runs):
        settle(path)
        ours, printed = time_pipeline(
            [[bench.spx, "verify", "-q", "--pairs", "--report", "-", path]]
        )
        start = time.perf_counter()
        shapes = shapely.from_wkb(wkbs)
        expected = shapely_pairs(keys, shapes)
        times.append((ours, time.perf_counter() - start))
        del shapes  # or the next run would pay for freeing them
        if printed.splitlines()[1:] != expected:
            raise BenchError(f"the pairs of the {layout} table are not shapely's")
    measure = f"{bench.rows(BUILDINGS):,} buildings: verify --pairs, {layout}"
    peer = f"shapely {shapely.__version__}, the same {len(expected):,} pairs"
    return race_result(measure, peer, times, TARGET)


def measure_pairs(bench: Bench) -> Iterator[Result]:
    for layout in ("geopoly", "gpkg"):
        yield race(bench, layout)
