"""Every comparison, by the name that selects it."""

from collections.abc import Callable, Iterator

from asking import measure_join, measure_window
from cliffs import measure_cliffs
from contenders import (
    duckdb_own_file,
    geopackage_peer,
    ogr2ogr_without_index,
    rtreecheck,
    spatialite,
    spx_load,
    spx_pipeline,
    spx_verify,
    sqlite_shell,
)
from geopoly_build import measure_geopoly_build
from geopoly_queries import measure_geopoly_queries
from large import measure_huge, measure_large_boxes, measure_large_points
from memory import measure_memory
from pairs import measure_pairs
from quality import measure_quality
from readers import measure_readers
from reindex import gdal_index, spx_index
from report import Result
from scaling import measure_growth, measure_threads
from speed import Match, Race
from workloads import BOXES, BUILDINGS, POINTS, Bench

PIPELINE = ("ingest, build", spx_pipeline)
LOAD = ("load --no-verify", spx_load)
VERIFY = ("verify", spx_verify)
INDEX = ("index", spx_index)

SHELL = ("sqlite3 shell", sqlite_shell)
OGR2OGR = ("ogr2ogr, no index", ogr2ogr_without_index)
RTREECHECK = ("rtreecheck", rtreecheck)
GDAL_INDEX = ("GDAL's CreateSpatialIndex", gdal_index)

WITH_AN_INDEX = [
    Match(*PIPELINE, "current GDAL, translate", geopackage_peer("peer_gdal.py", "translate"), 8),
    Match(*PIPELINE, "current GDAL, Arrow", geopackage_peer("peer_gdal.py", "arrow"), 8),
    Match(*PIPELINE, "DuckDB, its own file", duckdb_own_file, 2),
    Match(*PIPELINE, "DuckDB, a GeoPackage", geopackage_peer("peer_duckdb.py"), 2),
    Match(*PIPELINE, "SpatiaLite", spatialite),
]

COMPARISONS: dict[str, Callable[[Bench], Iterator[Result]]] = {
    "boxes": Race(BOXES, [Match(*PIPELINE, *SHELL, target=45), Match(*LOAD, *SHELL, target=60)]),
    "points": Race(POINTS, [Match(*PIPELINE, *OGR2OGR, target=7), *WITH_AN_INDEX]),
    "buildings": Race(BUILDINGS, [Match(*PIPELINE, *OGR2OGR, target=18), *WITH_AN_INDEX]),
    "verify": Race(BOXES, [Match(*VERIFY, *RTREECHECK, target=15)], "checked"),
    "threads": measure_threads,
    "growth": measure_growth,
    "cliffs": measure_cliffs,
    "readers": measure_readers,
    "geopoly-build": measure_geopoly_build,
    "geopoly-queries": measure_geopoly_queries,
    "pairs": measure_pairs,
    "window": measure_window,
    "join": measure_join,
    "memory": measure_memory,
    "quality": measure_quality,
    "index": Race(POINTS, [Match(*INDEX, *GDAL_INDEX, target=15)], "indexed"),
    "large-boxes": measure_large_boxes,
    "large-points": measure_large_points,
    "huge": measure_huge,
}

ONLY_WHEN_NAMED = {"huge"}
