"""`spx query` and `spx join` beside their peers, which must find the same rows."""

import csv
import json
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import peer_duckdb
import shapely
from processes import BenchError, Command, run_pipeline, settle, time_pipeline
from report import Result
from speed import race_result
from workloads import POINTS, Bench

WINDOW_TARGET = 5
JOIN_TARGET = 2

# Half a window's side, in degrees: a few streets, and a region.
WINDOW_REACHES = [0.01, 1]

COUNTRIES = (
    Path(__file__)
    .resolve()
    .parents[3]
    .joinpath("shared/data/natural-earth/ne_50m_admin_0_countries.geojson")
)

# Gives the ids of points, and beside them the numbers of their countries from 1.
Join = Callable[[], tuple[Any, Any]]


def packed_points(bench: Bench) -> Path:
    path = bench.folder / "points-packed.gpkg"
    if not path.exists():
        run_pipeline([[bench.spx, "load", bench.input(POINTS), "-o", path]])
    return path


def race_window(bench: Bench, reach: float) -> Result:
    path = packed_points(bench)
    with bench.input(POINTS).open() as file:
        first = next(csv.DictReader(file))
    window = [repr(float(first[axis]) + by) for by in (-reach, reach) for axis in ("lon", "lat")]
    as_csv = ["-f", "CSV", "-lco", "GEOMETRY=AS_WKT", "/vsistdout/"]
    commands: list[Command] = [
        [bench.spx, "query", path, "--bbox", ",".join(window)],
        ["ogr2ogr", *as_csv, path, "-spat", *window],
    ]
    times = []
    for _ in range(bench.runs):
        settle(path)
        (ours, theirs), printed = zip(*(time_pipeline([c]) for c in commands), strict=True)
        times.append((ours, theirs))
        ids = [sorted(row["id"] for row in csv.DictReader(text.splitlines())) for text in printed]
        if ids[0] != ids[1] or not ids[0]:
            raise BenchError("the rows in the window are not ogr2ogr's")
    measure = f"{bench.rows(POINTS):,} points: query --bbox, {len(ids[0]):,} of them to CSV"
    return race_result(measure, "ogr2ogr -spat", times, WINDOW_TARGET)


def measure_window(bench: Bench) -> Iterator[Result]:
    for reach in WINDOW_REACHES:
        yield race_window(bench, reach)


def store_for_peers(bench: Bench, database: Path, arrays: Path) -> None:
    """Each gets only the keys and the geometries, in the form that it reads quickest."""
    features = json.loads(COUNTRIES.read_text())["features"]
    wkbs = [shapely.geometry.shape(feature["geometry"]).wkb for feature in features]
    rows = peer_duckdb.rows_of(bench.input(POINTS))
    with peer_duckdb.connect(database) as connection:
        connection.execute(f"CREATE TABLE points AS SELECT id, geom FROM ({rows})")
        connection.execute("CREATE TABLE countries (id INTEGER, geom GEOMETRY)")
        connection.executemany(
            "INSERT INTO countries VALUES (?, ST_GeomFromWKB(?))", list(enumerate(wkbs, 1))
        )
        points = connection.execute("SELECT id, ST_X(geom) AS x, ST_Y(geom) AS y FROM points")
        np.savez(arrays, **points.fetchnumpy(), countries=np.array(wkbs, dtype=object))


def duckdb_join(connection: Any, database: Path, countries: str, test: str) -> tuple[Any, Any]:
    connection.execute(f"ATTACH {peer_duckdb.literal(database)} AS stored (READ_ONLY)")
    pairs = connection.execute(
        f"SELECT p.id AS a, c.id AS b FROM stored.points AS p JOIN {countries} AS c ON {test}"
    ).fetchnumpy()
    connection.execute("DETACH stored")
    return pairs["a"], pairs["b"]


def shapely_join(arrays: Path, indexes_points: bool) -> tuple[Any, Any]:
    with np.load(arrays, allow_pickle=True) as stored:
        ids, x, y = stored["id"], stored["x"], stored["y"]
        areas = shapely.from_wkb(stored["countries"])
    parts, owners = shapely.get_parts(areas, return_index=True)
    points = shapely.points(x, y)
    if indexes_points:
        part, point = shapely.STRtree(points).query(parts, "contains")
    else:
        # With a predicate, this query would prepare the points and not the polygons.
        point, part = shapely.STRtree(parts).query(points)
        shapely.prepare(parts)
        inside = shapely.contains_xy(parts[part], x[point], y[point])
        point, part = point[inside], part[inside]
    return ids[point], owners[part] + 1


def ways_to_join(connection: Any, database: Path, arrays: Path) -> dict[str, list[Join]]:
    parts = "(SELECT id, unnest(ST_Dump(geom)).geom AS geom FROM stored.countries)"
    return {
        f"DuckDB {connection.execute('SELECT version()').fetchone()[0]} spatial": [
            partial(duckdb_join, connection, database, countries, "ST_Contains(c.geom, p.geom)")
            for countries in ("stored.countries", parts)
        ],
        f"shapely {shapely.__version__} STRtree": [
            partial(shapely_join, arrays, indexes_points) for indexes_points in (True, False)
        ],
    }


def time_join(join: Join, expected: str) -> float:
    start = time.perf_counter()
    points, countries = join()
    seconds = time.perf_counter() - start
    pairs = sorted(zip(points.tolist(), countries.tolist(), strict=True))
    if "".join(f"{a},{b}\n" for a, b in pairs) != expected:
        raise BenchError("a peer's pairs of points and countries are not those of spx join")
    return seconds


def measure_join(bench: Bench) -> Iterator[Result]:
    if not COUNTRIES.exists():
        print("bench: join is skipped, as ../shared/data is absent", file=sys.stderr)
        return
    points, countries = packed_points(bench), bench.folder / "countries.gpkg"
    database, arrays = bench.folder / "join.duckdb", bench.folder / "join.npz"
    run_pipeline([[bench.spx, "load", "--id", "none", COUNTRIES, "-o", countries]])
    store_for_peers(bench, database, arrays)
    command: Command = [bench.spx, "join", points, countries, "--predicate=within", "--to=ids"]
    with peer_duckdb.connect() as connection:
        peers = ways_to_join(connection, database, arrays)
        times: dict[str, list[tuple[float, float]]] = {name: [] for name in peers}
        for _ in range(bench.runs):
            for path in (points, countries, database, arrays):
                settle(path)
            ours, printed = time_pipeline([command])
            for name, ways in peers.items():
                times[name].append((ours, min(time_join(way, printed) for way in ways)))
    measure = f"{bench.rows(POINTS):,} points: join to countries, {len(printed.split()):,} pairs"
    for name, turns in times.items():
        yield race_result(measure, name, turns, JOIN_TARGET)
