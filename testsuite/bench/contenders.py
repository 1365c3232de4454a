"""Each way of doing a job: spx's, and its peers' at their best options."""

import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from peer_duckdb import count_features
from processes import Command, output_of, run_pipeline
from workloads import BOXES, BUILDINGS, POINTS, Bench, Workload


@dataclass(frozen=True)
class Attempt:
    input: Path
    commands: Sequence[Command]  # a pipeline
    output: Path | None
    rows_done: Callable[[str], int]  # given what the pipeline printed


Contender = Callable[[Bench, Workload], Attempt]


def count_rows(database: Path, *tables: str) -> int:
    """The rows that each of the tables has at least."""
    counts = output_of("sqlite3", database, *(f"SELECT count(*) FROM {name}" for name in tables))
    return min(map(int, counts.split()))


def spx_target(bench: Bench, workload: Workload) -> tuple[Path, list[str], list[str]]:
    """The output, the options that make it, and the tables that must hold every row."""
    if workload is BOXES:
        return bench.folder / "spx.db", ["--index-only"], ["boxes_rtree"]
    return bench.folder / "spx.gpkg", [], [workload.kind, f"rtree_{workload.kind}_geom"]


def spx_pipeline(bench: Bench, workload: Workload) -> Attempt:
    source = bench.input(workload)
    output, options, tables = spx_target(bench, workload)
    commands: list[Command] = [
        [bench.spx, "ingest", source],
        [bench.spx, "build", *options, "-o", output],
    ]
    return Attempt(source, commands, output, lambda _: count_rows(output, *tables))


def spx_load(bench: Bench, workload: Workload) -> Attempt:
    source = bench.input(workload)
    output, options, tables = spx_target(bench, workload)
    command: Command = [bench.spx, "load", "--no-verify", *options, source, "-o", output]
    return Attempt(source, [command], output, lambda _: count_rows(output, *tables))


def sqlite_shell(bench: Bench, workload: Workload) -> Attempt:
    source, output = bench.input(workload), bench.folder / "peer.db"
    script = [
        "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF",
        "PRAGMA cache_size = -1048576; PRAGMA temp_store = MEMORY",
        "CREATE TEMP TABLE raw (id INTEGER, minx REAL, maxx REAL, miny REAL, maxy REAL)",
        f'.import --csv --skip 1 --schema temp "{source}" raw',
        "CREATE VIRTUAL TABLE boxes USING rtree(id, minx, maxx, miny, maxy)",
        "INSERT INTO boxes SELECT * FROM raw",
    ]
    command: Command = ["sqlite3", "-bail", output, *script]
    return Attempt(source, [command], output, lambda _: count_rows(output, "boxes"))


def ogr2ogr_command(workload: Workload, source: Path, output: Path, *given: str) -> Command:
    options = [*given, "-gt", "unlimited", "-nln", "features"]
    for name, value in [("SYNCHRONOUS", "OFF"), ("JOURNAL", "OFF"), ("CACHE", "1024")]:
        options += ["--config", f"OGR_SQLITE_{name}", value]
    if workload is POINTS:
        options += ["-oo", "AUTODETECT_TYPE=YES", "-a_srs", "EPSG:4326"]
        options += ["-oo", "X_POSSIBLE_NAMES=lon", "-oo", "Y_POSSIBLE_NAMES=lat"]
    return ["ogr2ogr", *options, output, source]


def ogr2ogr_without_index(bench: Bench, workload: Workload) -> Attempt:
    source, output = bench.input(workload), bench.folder / "peer.gpkg"
    command = ogr2ogr_command(workload, source, output, "-lco", "SPATIAL_INDEX=NO")
    return Attempt(
        source, [command], output, lambda _: count_rows(output, "features WHERE geom NOTNULL")
    )


def peer_command(script: str, *arguments: str | Path) -> Command:
    return [sys.executable, Path(__file__).with_name(script), *arguments]


def geopackage_peer(script: str, *words: str) -> Contender:
    def attempt(bench: Bench, workload: Workload) -> Attempt:
        source, output = bench.input(workload), bench.folder / "peer.gpkg"
        command = peer_command(script, *words, source, output)
        tables = "features", "rtree_features_geom"
        return Attempt(source, [command], output, lambda _: count_rows(output, *tables))

    return attempt


def duckdb_own_file(bench: Bench, workload: Workload) -> Attempt:
    source, output = bench.input(workload), bench.folder / "peer.duckdb"
    command = peer_command("peer_duckdb.py", source, output)
    return Attempt(source, [command], output, lambda _: count_features(output))


def spatialite(bench: Bench, workload: Workload) -> Attempt:
    """SpatiaLite's own database and index, which it builds once the rows are in."""
    source, output = bench.input(workload), bench.folder / "peer.sqlite"
    options = ["-f", "SQLite", "-dsco", "SPATIALITE=YES", "-dsco", "INIT_WITH_EPSG=NO"]
    command = ogr2ogr_command(workload, source, output, *options)
    tables = "features", "idx_features_geometry"
    return Attempt(source, [command], output, lambda _: count_rows(output, *tables))


def packed_boxes(bench: Bench) -> Path:
    """The index that spx makes of the boxes, built on first use."""
    path = bench.folder / "packed.db"
    if not path.exists():
        run_pipeline([[bench.spx, "load", "--index-only", bench.input(BOXES), "-o", path]])
    return path


def packed_buildings(bench: Bench, layout: str) -> Path:
    """The table that spx makes of the buildings, built on first use."""
    path = bench.folder / f"buildings-{layout}.db"
    if not path.exists():
        run_pipeline([[bench.spx, "load", "--layout", layout, bench.input(BUILDINGS), "-o", path]])
    return path


def spx_verify(bench: Bench, _: Workload) -> Attempt:
    database = packed_boxes(bench)
    command: Command = [bench.spx, "verify", "--json", database]
    return Attempt(
        database, [command], None, lambda printed: int(json.loads(printed)["tables"][0]["entries"])
    )


def rtreecheck(bench: Bench, _: Workload) -> Attempt:
    database = packed_boxes(bench)
    script = ["PRAGMA cache_size = -1048576", "SELECT rtreecheck('boxes_rtree')"]
    command: Command = ["sqlite3", "-readonly", database, *script]
    return Attempt(
        database,
        [command],
        None,
        lambda printed: count_rows(database, "boxes_rtree") if printed.strip() == "ok" else 0,
    )
