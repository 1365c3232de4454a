"""Giving an index to a GeoPackage that has none."""

import shutil
from pathlib import Path

from contenders import Attempt, count_rows
from processes import Command, output_of
from workloads import Bench, Workload


def copy_without_index(bench: Bench, workload: Workload) -> Path:
    bare, table = bench.folder / f"bare-{workload.kind}.gpkg", workload.kind
    if not bare.exists():
        output_of(bench.spx, "load", bench.input(workload), "-o", bare)
        output_of("ogrinfo", "-q", bare, "-sql", f"SELECT DisableSpatialIndex('{table}', 'geom')")
        output_of("sqlite3", bare, "VACUUM")
    return shutil.copyfile(bare, bench.folder / "indexed.gpkg")


def attempt_on(path: Path, workload: Workload, command: Command) -> Attempt:
    return Attempt(path, [command], None, lambda _: count_rows(path, f"rtree_{workload.kind}_geom"))


def spx_index(bench: Bench, workload: Workload) -> Attempt:
    path = copy_without_index(bench, workload)
    return attempt_on(path, workload, [bench.spx, "index", path])


def gdal_index(bench: Bench, workload: Workload) -> Attempt:
    path = copy_without_index(bench, workload)
    options = ["-sql", f"SELECT CreateSpatialIndex('{workload.kind}', 'geom')"]
    for name, value in [("SYNCHRONOUS", "OFF"), ("JOURNAL", "OFF"), ("CACHE", "1024")]:
        options += ["--config", f"OGR_SQLITE_{name}", value]
    return attempt_on(path, workload, ["ogrinfo", "-q", *options, path])
