"""What it takes to edit a GeoPackage: blobs, and the functions that triggers call."""

import struct

import shapely

ENVELOPE_SIZES = [0, 32, 48, 48, 64]


def geopackage_blob(wkt, srs_id=-1):
    geometry = shapely.from_wkt(wkt)
    return struct.pack("<2sBBi", b"GP", 0, 1 | geometry.is_empty << 4, srs_id) + geometry.wkb


def geometry_of(blob):
    return shapely.from_wkb(blob[8 + ENVELOPE_SIZES[blob[3] >> 1 & 7] :])


def add_functions(database):
    """To a connection of either SQLite."""
    functions = {
        "ST_IsEmpty": lambda geometry: int(geometry.is_empty),
        "ST_MinX": lambda geometry: geometry.bounds[0],
        "ST_MinY": lambda geometry: geometry.bounds[1],
        "ST_MaxX": lambda geometry: geometry.bounds[2],
        "ST_MaxY": lambda geometry: geometry.bounds[3],
    }
    for name, function in functions.items():

        def on_blob(blob, function=function):
            return blob and function(geometry_of(blob))

        if hasattr(database, "create_scalar_function"):
            database.create_scalar_function(name, on_blob, 1)
        else:
            database.create_function(name, 1, on_blob)
