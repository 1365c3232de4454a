"""What verify reports of the features, against shapely's answers."""

import json
import random
import shutil
import struct
from collections import Counter
from pathlib import Path

import pyogrio
import pytest
import shapely
from command import load, report, spx
from databases import query
from extension import star
from generated import csv_text, random_boxes
from nodes import read_node, write_node
from peers import gdal
from shapes import (
    LAYOUTS,
    listed,
    load_shapes,
    pairs_of,
    random_polygons,
    read_features,
    relations_to,
    to_float32,
)
from shared import DATA, needs_shared
from verdicts import faults

AREAS = [
    shapely.box(8, 8, 32, 28),
    shapely.box(4, 4, 44, 44) - shapely.box(16, 16, 24, 32),
    shapely.from_wkt("MULTIPOLYGON (((0 0, 24 0, 24 24, 0 0)), ((28 28, 40 28, 33 47.5, 28 28)))"),
    shapely.box(16.25, 16.25, 16.5, 16.5),
]
SHAPES = [*AREAS, shapely.LineString([(0, 8), (50, 8), (1, 40)]), shapely.Point(17, 17.5)]
BOW_TIE = "POLYGON ((0 0, 4 4, 4 0, 0 4, 0 0))"


def assert_relations(path, shapes, shape, *options, status=0):
    """Both lists, and their counts."""
    Path("shape.wkb").write_text(shape.wkb_hex)
    asked = ("--within", "@shape.wkb", "--overlap", "@shape.wkb", "--report", "r.json")
    (table,) = report("verify", path, *asked, *options, status=status)["tables"]
    written = json.loads(Path("r.json").read_text())
    relations = relations_to(shapes, shape)
    count = Counter(word for _, word in relations)
    inside = {"within", "equals"}
    for topic, words in [("within", inside), ("overlap", {*inside, "overlaps", "contains"})]:
        rows = [(row["id"], row["relation"]) for row in written[topic].pop("rows")]
        assert rows == [row for row in relations if row[1] in words]
        assert written[topic] == table[topic]
        assert table[topic] == {
            "within": count["within"] + count["equals"],
            "partly": count["overlaps"],
            "around": count["contains"],
            "outside": count["outside"],
            "undecided": 0,
            "no_geometry": table["features"] - len(shapes),
        }


@pytest.mark.parametrize("layout", LAYOUTS)
def test_random_polygons_are_related_as_by_shapely(layout):
    shapes = random_polygons(400)
    path, pairs = load_shapes(shapes, layout), pairs_of(shapes)
    assert {word for _, _, word in pairs} == {"overlaps", "within", "contains", "equals"}
    assert listed(path, "--pairs") == pairs
    for shape in [*SHAPES, *list(shapes.values())[:6]]:
        assert_relations(path, shapes, shape)


@pytest.mark.parametrize("layout", ["gpkg", "rtree"])
def test_points_and_lines_among_polygons_are_related_as_by_shapely(layout):
    seeded, shapes = random.Random(1), random_polygons(60)
    for key in range(100, 300):
        x, y = 2 * seeded.randrange(16), 2 * seeded.randrange(16)
        points = [(x, y), (x + 4, y + seeded.choice([-4, 0, 4]))]
        kinds = [shapely.Point(x, y), shapely.LineString(points), shapely.MultiPoint(points)]
        shapes[key] = seeded.choice(kinds)
    path = load_shapes({**shapes, 500: None, 501: "POINT EMPTY"}, layout)
    assert listed(path, "--pairs") == pairs_of(shapes)
    for shape in SHAPES:
        assert_relations(path, shapes, shape)


@pytest.mark.parametrize("scale", [1e-30, 0.1, 1 / 3, 1e40])
def test_polygons_that_touch_but_for_rounding_are_related_as_by_shapely(scale):
    """Small polygons have a fast path, which must leave the close calls to GEOS."""
    seeded = random.Random(4)
    rings = [[(scale * (x + 2), scale * y) for x, y in star(seeded, 9)] for _ in range(150)]
    rings += [
        [(scale * (x + a), scale * (x + b)) for a, b in corners]
        for x in range(0, 90, 3)
        for corners in (
            [(0, 0), (5, 0), (5, 5)],
            [(1, 1), (2, 2), (1, 3)],
            [(2, 2), (4, 1), (4, 3)],
        )
    ]
    shapes = dict(enumerate(map(shapely.Polygon, rings)))
    assert listed(load_shapes(shapes, "rtree"), "--pairs") == pairs_of(shapes)


def as_in_geopoly(shape):
    """Rounding collapses a few rings, and shapely cannot be trusted with those."""
    return shapely.make_valid(to_float32(shape), method="structure", keep_collapsed=False)


@needs_shared
@pytest.mark.parametrize(
    ("name", "layout"),
    [
        *[("110m_admin_0_countries", layout) for layout in LAYOUTS],
        *[("50m_admin_0_countries", layout) for layout in ("gpkg", "geopoly")],
        ("50m_populated_places_simple", "gpkg"),
        ("50m_rivers_lake_centerlines", "rtree"),
    ],
)
def test_natural_earth_is_related_as_by_shapely(name, layout):
    source = DATA / f"natural-earth/ne_{name}.geojson"
    path = load(source.read_bytes(), "t.db", "--layout", layout, "--id", "none")
    stored = as_in_geopoly if layout == "geopoly" else lambda shape: shape
    shapes = {key: stored(s) for key, s in read_features(source).items() if not s.is_empty}
    countries = read_features(DATA / "natural-earth/ne_110m_admin_0_countries.geojson")
    for shape in [shapely.box(-10, 30, 45, 60), shapely.Point(20, -10).buffer(25), countries[23]]:
        assert_relations(path, shapes, stored(shape))
    assert listed(path, "--pairs") == pairs_of(shapes)
    if layout != "geopoly":
        invalid = [key for key, shape in shapes.items() if not shape.is_valid]
        assert [row[0] for row in listed(path, "--validity")] == invalid


@needs_shared
@pytest.mark.parametrize(
    ("file", "table"),
    [
        ("gdal_sample.gpkg", "geometry2d"),
        ("gdal_sample_v1.2_spatial_index_extension.gpkg", "geomcollection2d"),
        ("nga_import_db.gpkg", "geometry1"),
        ("simple_sewer_features.gpkg", "foul_sewer"),
    ],
)
@pytest.mark.filterwarnings("ignore:Measured")
def test_other_writers_tables_are_related_as_by_shapely(file, table):
    path = shutil.copy(DATA / "real-gpkg" / file, ".")
    _, keys, wkbs, _ = pyogrio.raw.read(path, layer=table, columns=[], return_fids=True)
    stored = dict(zip(keys.tolist(), shapely.from_wkb(wkbs), strict=True))
    shapes = {
        key: shapely.union_all(shape) if shape.geom_type == "GeometryCollection" else shape
        for key, shape in stored.items()
        if shape
    }
    status = spx("verify", path, "--table", table, status=None).returncode
    assert listed(path, "--pairs", "--table", table, status=status) == pairs_of(shapes)
    middle = shapely.MultiPoint([shape.centroid for shape in shapes.values()]).envelope
    assert_relations(path, shapes, middle, "--table", table, status=status)


@pytest.mark.parametrize("options", [(), ("--index-only",)])
def test_boxes_are_related_as_their_rectangles(options):
    boxes = {
        key: box for key, box in random_boxes(900).items() if box[0] < box[1] and box[2] < box[3]
    }
    text = csv_text(["id", "minx", "maxx", "miny", "maxy"], [(k, *b) for k, b in boxes.items()])
    shapes = {key: shapely.box(box[0], box[2], box[1], box[3]) for key, box in boxes.items()}
    path = load(text, "t.db", *options)
    assert listed(path, "--pairs") == pairs_of(shapes)
    assert_relations(path, shapes, AREAS[1])


def test_a_table_with_no_index_is_read_in_full():
    shapes = {key: shape for key, shape in random_polygons(300).items() if key > 0}
    source = load_shapes(shapes, "rtree")
    gdal("ogr2ogr", "-lco", "SPATIAL_INDEX=NO", "-preserve_fid", "plain.gpkg", source)
    assert listed("plain.gpkg", "--pairs") == pairs_of(shapes)
    assert_relations("plain.gpkg", shapes, AREAS[0])


@pytest.mark.parametrize(
    ("layout", "tree"), [("gpkg", "rtree_t_geom"), ("rtree", "t_rtree"), ("geopoly", "t")]
)
def test_an_index_that_has_lost_entries_is_not_believed(layout, tree):
    shapes = random_polygons(150)
    path = load_shapes(shapes, layout)
    leaf = read_node(path, tree, 2)
    del leaf.cells[1:]
    write_node(path, tree, 2, leaf)
    assert listed(path, "--pairs", status=1) == pairs_of(shapes)
    assert_relations(path, shapes, AREAS[1], status=1)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_feature_is_the_union_of_parts_that_overlap(layout):
    parts = [shapely.box(x, 0, x + 1, 1) for x in range(10, 20, 2)]
    parts = [shapely.box(0, 0, 4, 4), *parts, shapely.box(2, 2, 6, 6)]
    shapes = {1: shapely.GeometryCollection(parts), 2: shapely.box(2.5, 2.5, 3, 3)}
    path = load_shapes({**shapes, 3: shapely.union_all(parts)}, layout)
    assert listed(path, "--pairs") == [(1, 2, "contains"), (1, 3, "equals"), (2, 3, "within")]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_invalid_shapes_are_listed_and_stop_no_report(layout):
    path = load_shapes({1: shapely.box(-1, -1, 5, 5), 2: BOW_TIE, 3: None}, layout)
    assert listed(path, "--validity") == [(2, "Self-intersection", "2", "2")]
    assert listed(path, "--pairs") == [(1, 2, "contains")]
    assert listed(path, "--within", "-1,-1,5,4.5") == [(2, "within")]


def test_shapes_that_geos_would_not_even_read_have_their_reason_and_place():
    path = load_shapes({1: "LINESTRING (1 2)", 2: shapely.box(3, 4, 5, 6)}, "rtree")
    open_ring = struct.pack("<BIII8d", 1, 3, 1, 4, 3, 4, 5, 4, 5, 6, 3, 6)
    query(path, "UPDATE t SET geom = ? WHERE fid = 2", open_ring)
    assert listed(path, "--validity") == [
        (1, "Too few points in geometry component", "1", "2"),
        (2, "Ring is not closed", "3", "4"),
    ]


def test_an_unreadable_geometry_is_invalid_and_undecided():
    path = load_shapes({key: shapely.box(0, 0, 1, 1) for key in (1, 2, 3)}, "rtree")
    query(path, "UPDATE t SET geom = x'0103' WHERE fid = 2")
    ((key, reason, x, y),) = listed(path, "--validity", status=1)
    assert (key, reason.split(":")[0], x, y) == (2, "Unreadable", "", "")
    assert listed(path, "--expect-within", "0,0,1,1", status=1) == [(2, "undecided")]
    assert listed(path, "--pairs", status=1) == [(1, 3, "equals")]


def test_a_pair_that_cannot_be_decided_misses_the_gate():
    path = load_shapes({1: shapely.box(0, 0, 2, 2), 2: "LINESTRING (1 1)"}, "rtree")
    assert report("verify", path, "--pairs")["tables"][0]["pairs"]["undecided"] == 1
    (fault,) = faults(path, "--expect-no-overlaps")
    assert fault.startswith("expectation: --expect-no-overlaps: 1 pair cannot be decided")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_polygon_equals_what_was_stored_of_it(layout):
    wkt = "POLYGON ((0.1 0.1, 0.7 0.2, 0.3 0.9, 0.1 0.1))"
    assert listed(load_shapes({1: wkt}, layout), "--within", wkt) == [(1, "equals")]


@pytest.mark.parametrize("layout", ["gpkg", "geopoly"])
def test_threads_and_memory_change_no_byte_of_a_report(layout):
    seeded = random.Random(6)
    path = load_shapes({key: shapely.Polygon(star(seeded, 0.8)) for key in range(6000)}, layout)
    asked = ("--pairs", "--validity", "--overlap", AREAS[1].wkt)
    for name in ("r.json", "r.html"):
        results = set()
        for options in [("-j", 1), ("-j", 2), ("-j", 5, "--memory", "16M")]:
            summary = spx("verify", path, *asked, "--report", name, *options).stdout
            results.add((summary, Path(name).read_bytes()))
        assert len(results) == 1
