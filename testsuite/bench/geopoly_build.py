"""Building a geopoly table: spx from GeoJSON text, beside the real module from ready rows."""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import apsw
from contenders import Attempt, count_rows, packed_buildings
from processes import BenchError, Command, settle
from report import Result
from speed import race_result, time_attempt
from workloads import BUILDINGS, Bench

TARGET = 10


def time_spx(bench: Bench, rows: int) -> float:
    source, output = bench.input(BUILDINGS), bench.folder / "spx.db"
    commands: list[Command] = [
        [bench.spx, "ingest", source],
        [bench.spx, "build", "--layout", "geopoly", "-o", output],
    ]
    attempt = Attempt(source, commands, output, lambda _: count_rows(output, "buildings_rowid"))
    return time_attempt(attempt, rows)


def time_inserts(output: Path, schema: str, rows: Sequence[Any]) -> float:
    with closing(apsw.Connection(str(output))) as database:
        for pragma, value in [
            ("journal_mode", "OFF"),
            ("synchronous", 0),
            ("cache_size", -(2**20)),
        ]:
            database.pragma(pragma, value)
        database.execute(schema)
        settle(output)
        start = time.perf_counter()
        with database:
            marks = ", ".join("?" * len(rows[0]))
            database.executemany(f"INSERT INTO buildings VALUES ({marks})", rows)
        seconds = time.perf_counter() - start
    if (done := count_rows(output, "buildings_rowid")) != len(rows):
        raise BenchError(f"the real geopoly did {done} of {len(rows)} rows")
    output.unlink()
    return seconds


def measure_geopoly_build(bench: Bench) -> Iterator[Result]:
    with closing(apsw.Connection(str(packed_buildings(bench, "geopoly")))) as database:
        schema = database.execute("SELECT sql FROM sqlite_master WHERE name = 'buildings'").get
        rows = list(database.execute("SELECT * FROM buildings ORDER BY feature"))
    times = [
        (
            time_spx(bench, bench.rows(BUILDINGS)),
            time_inserts(bench.folder / "peer.db", schema, rows),
        )
        for _ in range(bench.runs)
    ]
    measure = f"{len(rows):,} buildings: ingest, build --layout geopoly"
    yield race_result(measure, "real geopoly, ready blobs", times, TARGET)
