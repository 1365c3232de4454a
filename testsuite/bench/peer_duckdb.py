"""DuckDB with its spatial extension. As a program: peer_duckdb.py INPUT OUTPUT.

An output named *.gpkg is a GeoPackage. Any other is DuckDB's own file. Both get their index.
"""

import os
import sys
from importlib.resources import files
from pathlib import Path
from typing import Any

import duckdb

# For the extension's GDAL. If that builds the index on a thread, it often leaves it empty.
SETTINGS = {
    "OGR_GPKG_ALLOW_THREADED_RTREE": "NO",
    "OGR_SQLITE_SYNCHRONOUS": "OFF",
    "OGR_SQLITE_JOURNAL": "OFF",
    "OGR_SQLITE_CACHE": "1024",
}


def connect(database: str | Path = ":memory:") -> Any:
    """The extension comes from its package, never from the network."""
    connection = duckdb.connect(database, config={"autoinstall_known_extensions": False})
    folder = files("duckdb_extension_spatial") / "extensions" / f"v{duckdb.__version__}"
    connection.execute(f"LOAD {literal(folder / 'spatial.duckdb_extension')}")
    connection.execute("SET preserve_insertion_order = false; SET enable_progress_bar = false")
    return connection


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def rows_of(source: Path) -> str:
    if source.suffix == ".csv":
        return f"SELECT *, ST_Point(lon, lat) AS geom FROM read_csv({literal(source)})"
    return f"SELECT * EXCLUDE (OGC_FID) FROM ST_Read({literal(source)})"


def count_features(database: Path) -> int:
    with connect(database) as connection:
        indexes, rows = connection.execute(
            "SELECT (SELECT count(*) FROM duckdb_indexes()), count(geom) FROM features"
        ).fetchone()
    return int(rows) if indexes else 0


def main(source: Path, output: Path) -> None:
    if output.suffix == ".gpkg":
        with connect() as connection:
            connection.execute(
                f"COPY ({rows_of(source)}) TO {literal(output)}"
                " (FORMAT gdal, DRIVER 'GPKG', LAYER_NAME 'features', SRS 'EPSG:4326')"
            )
    else:
        with connect(output) as connection:
            connection.execute(f"CREATE TABLE features AS {rows_of(source)}")
            connection.execute("CREATE INDEX features_rtree ON features USING RTREE (geom)")


if __name__ == "__main__":
    os.environ.update(SETTINGS)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
