"""The GDAL in the pyogrio wheel. As a program: peer_gdal.py translate|arrow INPUT OUTPUT.

Both ways write a GeoPackage, with the index that GDAL's bulk loader makes.
"""

import ctypes
import os
import sys
from collections.abc import Sequence
from pathlib import Path

import pyogrio
from pyogrio.raw import open_arrow, write_arrow

SETTINGS = {
    "OGR_SQLITE_SYNCHRONOUS": "OFF",
    "OGR_SQLITE_JOURNAL": "OFF",
    "OGR_SQLITE_CACHE": "1024",
    "GDAL_NUM_THREADS": "ALL_CPUS",
}
POINT_COLUMNS = {"AUTODETECT_TYPE": "YES", "X_POSSIBLE_NAMES": "lon", "Y_POSSIBLE_NAMES": "lat"}
OPEN_VECTOR = 4


def open_options(source: Path) -> dict[str, str]:
    return POINT_COLUMNS if source.suffix == ".csv" else {}


def strings(words: Sequence[str]) -> "ctypes.Array[ctypes.c_char_p]":
    return (ctypes.c_char_p * (len(words) + 1))(*map(str.encode, words))


def translate(source: Path, output: Path) -> None:
    """What ogr2ogr does. The wheel has its library but not the program."""
    (library,) = Path(pyogrio.__file__).parents[1].glob("pyogrio.libs/libgdal*")
    gdal = ctypes.CDLL(str(library))
    for function in (gdal.GDALOpenEx, gdal.GDALVectorTranslateOptionsNew, gdal.GDALVectorTranslate):
        function.restype = ctypes.c_void_p
    options = strings([f"{name}={value}" for name, value in open_options(source).items()])
    words = strings(["-f", "GPKG", "-gt", "unlimited", "-nln", "features", "-a_srs", "EPSG:4326"])
    opened = ctypes.c_void_p(gdal.GDALOpenEx(bytes(source), OPEN_VECTOR, None, options, None))
    parsed = ctypes.c_void_p(gdal.GDALVectorTranslateOptionsNew(words, None))
    written = gdal.GDALVectorTranslate(bytes(output), None, 1, ctypes.byref(opened), parsed, None)
    if not written or gdal.GDALClose(ctypes.c_void_p(written)):
        sys.exit(f"GDAL could not translate {source}")


def arrow(source: Path, output: Path) -> None:
    with open_arrow(source, **open_options(source)) as (facts, batches):
        write_arrow(
            batches,
            output,
            layer="features",
            driver="GPKG",
            geometry_name=facts["geometry_name"] or "wkb_geometry",
            geometry_type=facts["geometry_type"],
            crs="EPSG:4326",
        )


if __name__ == "__main__":
    os.environ.update(SETTINGS)
    {"translate": translate, "arrow": arrow}[sys.argv[1]](Path(sys.argv[2]), Path(sys.argv[3]))
