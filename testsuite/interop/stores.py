"""Seeded features in every kind of table that can be asked, and the means of asking."""

import csv
import math
import random
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely
from command import load, spx
from databases import connect, query
from generated import csv_text
from peers import gdal
from shapes import random_polygon

FOLDER = TemporaryDirectory(prefix="spx-stores-")
GLOBE_RADIUS = 6371008.8

# Two neighbouring float32s, and doubles between and beside them that an index cannot tell apart.
LOW, HIGH = 20.0, 20 + 2**-19
FINE = [math.nextafter(LOW, 0), LOW, math.nextafter(LOW, 99), 20.000001, HIGH, HIGH + 1e-12]


def random_point(seeded):
    """Most are on the grid that the other shapes have their corners on."""
    return shapely.Point(
        [
            seeded.choice([2 * seeded.randrange(24), seeded.uniform(0, 48), seeded.choice(FINE)])
            for _ in "xy"
        ]
    )


def random_line(seeded):
    x, y = 4 * seeded.randrange(12), 4 * seeded.randrange(12)
    steps = seeded.choice([[(8, 0)], [(0, 4)], [(8, 8)], [(4, 0), (4, 4)], [(4, -4), (8, 0)]])
    return shapely.LineString([(x, y), *((x + dx, y + dy) for dx, dy in steps)])


def random_points(seeded):
    return shapely.MultiPoint([random_point(seeded) for _ in range(3)])


def random_rectangle(seeded):
    x, y = random_point(seeded).coords[0]
    return rectangle(x, y, x + seeded.choice([0, 2, 4, 7.3]), y + seeded.choice([0, 2, 4, 0.1]))


def rectangle(west, south, east, north):
    """A flat one is a line or a point."""
    return shapely.MultiPoint([(x, y) for x in (west, east) for y in (south, north)]).convex_hull


KINDS = {
    "mixed": [random_point, random_line, random_polygon, random_points],
    "points": [random_point],
    "polygons": [random_polygon],
    "boxes": [random_rectangle],
}


@cache
def features(kind, count=300):
    """By keys that are in no order. Where a table can hold them, some have no place."""
    seeded = random.Random(f"{kind} {count}")
    shapes = [seeded.choice(KINDS[kind])(seeded) for _ in range(count)]
    if kind != "polygons":
        shapes[5:7] = None, None if kind == "boxes" else shapely.Point()
    return dict(zip(seeded.sample(range(-count, count), count), shapes, strict=True))


def text_of(kind, shapes):
    """The column n repeats the key, which some layouts replace."""
    if kind == "boxes":
        rows = [(key, key, *(s.bounds if s else [""] * 4)) for key, s in shapes.items()]
        return csv_text(["fid", "n", "minx", "miny", "maxx", "maxy"], rows)
    rows = [(key, key, shapely.to_wkb(shape, hex=True)) for key, shape in shapes.items()]
    return csv_text(["fid", "n", "wkt"], rows)


def loaded(*options):
    return lambda kind, shapes, path: load(text_of(kind, shapes), path, *options)


def without_index(kind, shapes, path):
    query(load(text_of(kind, shapes), path), "DROP TABLE t_rtree")


def indexed_later(_, shapes, path):
    with connect(path) as database:
        database.execute("BEGIN; CREATE TABLE t (id INTEGER PRIMARY KEY, n, shape)")
        rows = [(key, shapely.to_wkb(shape)) for key, shape in shapes.items()]
        database.executemany("INSERT INTO t VALUES (?1, ?1, ?2)", rows)
        database.execute("COMMIT")
    spx("index", path, "--table", "t", "--geometry", "shape")


def by_gdal(*options):
    def write(kind, shapes, path):
        source = load(text_of(kind, shapes), path.with_suffix(".source"))
        gdal("ogr2ogr", "-f", "GPKG", "-unsetFid", *options, path, source)

    return write


def float32_around(low, high):
    below, above = np.float32(low), np.float32(high)
    return (
        float(below if float(below) <= low else np.nextafter(below, np.float32("-inf"))),
        float(above if float(above) >= high else np.nextafter(above, np.float32("inf"))),
    )


def int32_around(low, high):
    return math.floor(low), math.ceil(high)


WRITERS = {
    "gpkg": ("mixed", loaded("--layout", "gpkg")),
    "rtree": ("mixed", loaded()),
    "int32": ("mixed", loaded("--int32")),
    "clustered": ("mixed", loaded("--layout", "gpkg", "--cluster")),
    "no-index": ("mixed", without_index),
    "indexed-later": ("mixed", indexed_later),
    "gdal": ("mixed", by_gdal()),
    "gdal-no-index": ("mixed", by_gdal("-lco", "SPATIAL_INDEX=NO")),
    "boxes": ("boxes", loaded()),
    "index-only": ("boxes", loaded("--index-only", "--aux", "n")),
    "int32-only": ("boxes", loaded("--index-only", "--int32", "--aux", "n")),
    "geopoly": ("polygons", loaded("--layout", "geopoly")),
    "clustered-geopoly": ("polygons", loaded("--layout", "geopoly", "--cluster")),
    "hilbert": ("points", loaded("--layout", "hilbert")),
    "narrow-hilbert": (
        "points",
        loaded("--layout", "hilbert", "--hilbert-bits", 3, "--hilbert-extent", "10,10,30,30"),
    ),
}
ROUNDINGS = {"index-only": float32_around, "int32-only": int32_around}


@dataclass(frozen=True)
class Store:
    path: Path
    shapes: dict  # as they are stored, by key, in the order of the rows
    numbers: dict  # the column n, by key

    def keys(self, test):
        """Of the features that have a geometry and pass."""
        return [key for key, shape in self.shapes.items() if shape is not None and test(shape)]


def rounded(shape, around):
    (west, east), (south, north) = around(*shape.bounds[0::2]), around(*shape.bounds[1::2])
    return rectangle(west, south, east, north)


@cache
def store(name, count=300):
    """It is made on first use, and must not be changed."""
    kind, write = WRITERS[name]
    shapes = features(kind, count)
    path = Path(FOLDER.name, f"{name}-{count}.{'gpkg' if 'gdal' in name else 'db'}")
    write(kind, shapes, path)
    if name in ROUNDINGS:
        shapes = {key: rounded(s, ROUNDINGS[name]) for key, s in shapes.items() if s}
        sql = "SELECT id, n FROM t_rtree ORDER BY id"
    else:
        key = "feature" if "geopoly" in name else "id" if name == "indexed-later" else "fid"
        sql = f"SELECT {key}, n FROM t ORDER BY rowid"
    numbers = dict(query(path, sql))
    assert sorted(numbers.values()) == sorted(shapes)
    return Store(path, {key: shapes[n] for key, n in numbers.items()}, numbers)


def commas(*numbers):
    return ",".join(map(str, numbers))


def found(path, *options):
    return [int(key) for key in spx("query", path, "--to", "ids", *options).stdout.split()]


def joined(a, b, *options):
    lines = spx("join", a, b, "--to", "ids", *options).stdout.decode().split()
    return [tuple(int(key) if key else None for key in line.split(",")) for line in lines]


def table(*arguments):
    """What a command prints as CSV, a dictionary a row."""
    return list(csv.DictReader(spx(*arguments).stdout.decode().splitlines()))


def metres_between(a, b):
    """By the angle between two vectors, which is not the formula that spx uses."""
    u, v = (
        (math.cos(y) * math.cos(x), math.cos(y) * math.sin(x), math.sin(y))
        for x, y in (map(math.radians, a), map(math.radians, b))
    )
    return 2 * GLOBE_RADIUS * math.atan2(math.dist(u, v), math.dist(u, [-part for part in v]))


@cache
def places_on_globe():
    """By key. Most are near the poles and the antimeridian, and some have longitudes past 180."""
    seeded = random.Random(180)
    places = [(180, 0), (-180, 0), (0, 90), (77, 90), (-180, -90), (360, 1), (0, 0)]
    for _ in range(80):
        places += [
            (seeded.uniform(-180, 180), seeded.choice([-1, 1]) * seeded.uniform(87, 90)),
            (seeded.choice([-1, 1]) * seeded.uniform(177, 180), seeded.uniform(-3, 3)),
            (seeded.uniform(180, 184), seeded.uniform(-3, 3)),
            (seeded.uniform(-180, 360), seeded.uniform(-90, 90)),
        ]
    return dict(enumerate(places, 1))


def load_globe(layout):
    text = csv_text(["lon", "lat"], places_on_globe().values())
    return load(text, f"{layout}.db", "--layout", layout)
