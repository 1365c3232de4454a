"""Seeded shapes, and shapely's answers to what verify reports of them."""

import csv
import json
import random
from pathlib import Path

import shapely
from command import load, spx
from extension import star
from generated import csv_text

LAYOUTS = ["gpkg", "rtree", "geopoly"]


def to_float32(shape):
    return shapely.transform(shape, lambda points: points.astype("f4").astype("f8"))


def random_polygon(seeded):
    """Boxes and triangles on a grid, which touch and coincide; stars; holes; several parts."""
    x, y = 4 * seeded.randrange(12), 4 * seeded.randrange(12)
    side = seeded.choice([2, 4, 4, 8])
    box = shapely.box(x, y, x + side, y + side)
    hole = shapely.box(x + side / 4, y + side / 4, x + side / 2, y + side / 2)
    kinds = [
        lambda: box,
        lambda: hole,
        lambda: box - hole,
        lambda: box | shapely.box(x + 10, y, x + 12, y + 2),
        lambda: shapely.Polygon([(x, y), (x, y + side), (x + side, y + side)]),
        lambda: to_float32(shapely.Polygon(star(seeded, side, x, y))),
    ]
    return seeded.choice(kinds)()


def random_polygons(count):
    """By keys that are in no order."""
    seeded = random.Random(count)
    return {key: random_polygon(seeded) for key in seeded.sample(range(-count, count), count)}


def shapes_csv(shapes):
    """Each is a geometry, WKT or None."""
    return csv_text(["fid", "wkt"], [(key, getattr(s, "wkb_hex", s)) for key, s in shapes.items()])


def load_shapes(shapes, layout, *options):
    return load(shapes_csv(shapes), f"{layout}.db", "--layout", layout, *options)


def read_features(path):
    """The geometries of a FeatureCollection, numbered from 1, less the null ones."""
    return {
        key: shapely.geometry.shape(feature["geometry"])
        for key, feature in enumerate(json.loads(Path(path).read_text())["features"], 1)
        if feature["geometry"]
    }


def relation(a, b):
    matrix = a.relate(b)
    if matrix[0] == "F":
        return "outside"
    sticks_out = matrix[2] + matrix[5] != "FF", matrix[6:8] != "FF"
    return [["equals", "within"], ["contains", "overlaps"]][sticks_out[0]][sticks_out[1]]


def relations_to(shapes, other):
    return [(key, relation(shapes[key], other)) for key in sorted(shapes)]


def pairs_of(shapes):
    keys = sorted(shapes)
    geometries = [shapes[key] for key in keys]
    meeting = shapely.STRtree(geometries).query(geometries, "intersects").T.tolist()
    pairs = [
        (keys[a], keys[b], relation(geometries[a], geometries[b])) for a, b in meeting if a < b
    ]
    return sorted(pair for pair in pairs if pair[2] != "outside")


def listed(path, *options, status=0):
    """The rows of a CSV report, with the keys as integers."""
    text = spx("verify", path, "--report", "-", *options, status=status).stdout.decode()
    header, *rows = csv.reader(text.splitlines())
    keys = 2 if header[0] == "a" else 1
    return [(*map(int, row[:keys]), *row[keys:]) for row in rows]
