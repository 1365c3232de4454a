"""Every query on every kind of table, against brute force."""

import math
import random

import pytest
import shapely
from command import load, spx
from databases import column, connect
from generated import csv_text, keys_meeting, random_box
from shapes import load_shapes
from stores import (
    FINE,
    HIGH,
    LOW,
    WRITERS,
    commas,
    float32_around,
    found,
    int32_around,
    load_globe,
    metres_between,
    places_on_globe,
    rectangle,
    store,
    table,
)

RELATIONS = ["intersects", "within", "contains", "touches", "crosses", "overlaps", "equals"]
FRAME = shapely.box(8, 8, 40, 36) - shapely.Polygon([(16, 16), (28, 16), (16, 28)])
WINDOWS = [
    (8, 12, 24, 28),
    (0, 0, FINE[0], 48),
    (FINE[2], 0, 48, HIGH),
    (20.000001, 0, 20.000001, 48),
    (LOW, LOW, LOW, LOW),
    (-9, -9, -8, -8),
    (-1e300, -1e300, 1e300, 1e300),
]

on_every_table = pytest.mark.parametrize("name", WRITERS)


def meeting(stored, window):
    """GEOS overflows on the widest window, so what is far from every feature is left off."""
    return stored.keys(rectangle(*(max(-999, min(bound, 999)) for bound in window)).intersects)


@on_every_table
def test_no_condition_gives_every_row_in_order(name):
    stored = store(name)
    assert found(stored.path) == list(stored.shapes)
    assert int(spx("query", stored.path, "--count").stdout) == len(stored.shapes)


@on_every_table
def test_a_box_is_closed_and_exact(name):
    stored = store(name)
    for window in WINDOWS:
        assert found(stored.path, "--bbox", commas(*window)) == meeting(stored, window), window
    assert found(stored.path, "--range", f"{HIGH},,,12") == meeting(stored, (HIGH, -999, 999, 12))


@on_every_table
@pytest.mark.parametrize("relation", [*RELATIONS, "disjoint"])
def test_relations_are_those_of_shapely(name, relation):
    stored = store(name)
    own = max(filter(None, stored.shapes.values()), key=lambda shape: shape.area)
    line = shapely.LineString([(0, 16), (20, 16), (44, 40)])
    expected = []
    for shape in (FRAME, line, shapely.Point(20, 20), own):
        expected.append(stored.keys(lambda s, shape=shape: getattr(s, relation)(shape)))
        assert found(stored.path, f"--{relation}", shape.wkb_hex) == expected[-1], shape
    assert any(expected) or (WRITERS[name][0] == "points" and relation in ("crosses", "overlaps"))


def nearest(stored, centre, most=math.inf, among=None):
    distances = {key: stored.shapes[key].distance(centre) for key in stored.keys(bool)}
    return sorted(
        (distance, key)
        for key, distance in distances.items()
        if distance <= most and (among is None or key in among)
    )


@on_every_table
def test_the_nearest_come_first_and_ties_go_by_key(name):
    stored, inside, far = store(name), (20, 16), (-300, 17.5)
    for centre, distance, limit in [
        (inside, 4, None),
        (inside, 0, None),
        (inside, None, 40),
        (inside, None, 999),
        (far, None, 1),
        (far, 310, 7),
    ]:
        options = ["--distance", distance] * (distance is not None)
        options += ["--limit", limit] * (limit is not None)
        rows = table("query", stored.path, "--near", commas(*centre), "--with-distance", *options)
        most = math.inf if distance is None else distance
        expected = nearest(stored, shapely.Point(centre), most)
        distances = {key: value for value, key in expected}
        listed = [(float(row["distance"]), int(row["fid"])) for row in rows]
        assert listed == sorted(set(listed))
        assert [d for d, _ in listed] == pytest.approx([d for d, _ in expected[:limit]], abs=1e-12)
        assert [d for d, _ in listed] == pytest.approx([distances[k] for _, k in listed], abs=1e-12)


@on_every_table
def test_all_conditions_must_hold(name):
    stored = store(name)
    hole = shapely.box(30, 0, 34, 48)
    options = ["--bbox", "0,0,48,30", "--intersects", FRAME.wkt, "--disjoint", hole.wkt]
    options += ["--where", "n % 2 = 0 OR n > 200 -- a comment"]
    expected = [
        key
        for key in meeting(stored, (0, 0, 48, 30))
        if FRAME.intersects(stored.shapes[key])
        and hole.disjoint(stored.shapes[key])
        and (stored.numbers[key] % 2 == 0 or stored.numbers[key] > 200)
    ]
    assert len(expected) > 5
    assert found(stored.path, *options) == expected
    closest = nearest(stored, shapely.Point(0, 48), among=expected)[:5]
    assert found(stored.path, *options, "--near", "0,48", "--limit", 5) == [k for _, k in closest]


@on_every_table
def test_the_explained_sql_gives_the_candidates(name):
    stored = store(name)
    area = shapely.box(8, 12, 16, 20)
    for options in (
        ["--bbox", "8,12,16,20"],
        ["--bbox", f"{HIGH},0,{HIGH},20"],
        ["--bbox", "44,0,2,20"],
        ["--within", (area - shapely.box(8, 12, 9, 13)).wkt],
        ["--intersects", shapely.Point(20, 20).buffer(4).wkt],
        ["--near", "20,20", "--distance", 4],
    ):
        options += ["--where", "n % 5"]
        sql = spx("query", stored.path, "--explain", *options).stdout.decode()
        assert "\n-- then " in sql
        with connect(stored.path, "apsw" if "geopoly" in name else "system") as database:
            candidates = {row[0] for row in database.execute(sql)}
        assert candidates >= set(found(stored.path, *options)) > set()
        assert all(stored.numbers[key] % 5 for key in candidates)
        assert len(candidates) < len(stored.shapes) * (1 if "no-index" in name else 0.6)


@pytest.mark.parametrize("dimensions", [1, 2, 3, 4, 5])
@pytest.mark.parametrize(
    ("options", "around"),
    [
        ([], None),
        (["--int32"], None),
        (["--index-only"], float32_around),
        (["--index-only", "--int32"], int32_around),
    ],
)
def test_ranges_are_exact_for_what_is_stored(dimensions, options, around):
    seeded = random.Random(dimensions)
    boxes = {
        key: [bound + 1e-9 * (key % 3) for bound in random_box(seeded, dimensions, 1200)]
        for key in range(1, 400)
    }
    names = [f"b{i}" for i in range(2 * dimensions)]
    path = load(csv_text(names, boxes.values()), "t.db", "--box", ",".join(names), *options)
    stored = {
        key: [b for i in range(0, len(box), 2) for b in around(*box[i : i + 2])] if around else box
        for key, box in boxes.items()
    }
    for key in (1, 3):
        for nudge in (0, 1e-10):
            window = [bound for high in boxes[key][1::2] for bound in (high + nudge, high + 30)]
            keys = found(path, "--range", commas(*window))
            assert keys == keys_meeting(stored, window)
            assert set(keys) >= set(keys_meeting(boxes, window))
            assert key in keys or nudge
            sql = spx("query", path, "--range", commas(*window), "--explain").stdout.decode()
            assert set(column(path, sql)) >= set(keys)


def test_a_range_takes_timestamps():
    text = "a,b\n2020-01-01,2020-01-02\n2020-01-02T00:00:01Z,2020-02-01\n"
    path = load(text, "t.db", "--box", "a,b")
    assert found(path, "--range", ",2020-01-02") == [1]
    assert found(path, "--range", "2020-01-02T00:00:01Z,") == [2]


@pytest.mark.parametrize("layout", ["gpkg", "hilbert"])
def test_a_box_crosses_the_antimeridian(layout):
    path = load_globe(layout)
    for west, east in [(178, -179), (180, -180), (10, -100), (350, 10)]:
        assert sorted(found(path, "--bbox", commas(west, -60, east, 60))) == [
            key
            for key, (x, y) in places_on_globe().items()
            if (x - west) % 360 <= (east - west) % 360 and abs(y) <= 60
        ]


def test_a_shape_on_both_sides_of_the_antimeridian_is_found_once():
    shapes = {1: "LINESTRING (-179 0, 179 0)", 2: "LINESTRING (-160 0, 160 0)"}
    path = load_shapes(shapes, "gpkg", "--srs", "EPSG:4326")
    rows = table("query", path, "--bbox", "170,-5,-170,5", "--clip")
    assert [row["fid"] for row in rows] == ["1"]
    ends = shapely.MultiLineString([[(-179, 0), (-170, 0)], [(170, 0), (179, 0)]])
    assert shapely.from_wkt(rows[0]["geom"]).equals(ends)


@pytest.mark.parametrize("layout", ["gpkg", "hilbert"])
@pytest.mark.parametrize("centre", [(179.9, 0.5), (-180, 0), (0, 90), (120, -88.5), (-178, 70)])
def test_metres_are_on_the_globe(layout, centre):
    path = load_globe(layout)
    metres = {key: metres_between(centre, place) for key, place in places_on_globe().items()}
    for distance, most, limit in [
        ("150000m", 150e3, 999),
        ("2200km", 2200e3, 999),
        ("12000 km", 12000e3, 999),
        ("20016km", math.inf, 999),
        ("20016km", math.inf, 9),
    ]:
        options = ["--near", commas(*centre), "--distance", distance, "--limit", limit]
        rows = table("query", path, *options, "--with-distance")
        expected = pytest.approx(sorted(m for m in metres.values() if m <= most)[:limit], abs=0.2)
        assert [float(row["distance"]) for row in rows] == expected
        assert [metres[int(row["fid"])] for row in rows] == expected
        assert len({row["fid"] for row in rows}) == len(rows)


def test_metres_serve_a_system_in_metres():
    path = load("x,y\n0,0\n300,400\n300,401\n", "t.gpkg", "--srs", "EPSG:3857")
    assert found(path, "--near", "0,0", "--distance", "0.5km") == [1, 2]


def test_a_collection_is_its_union():
    halves = "GEOMETRYCOLLECTION (POLYGON ((0 0,3 0,3 4,0 4,0 0)), POLYGON ((2 0,4 0,4 4,2 4,2 0)))"
    path = load_shapes({1: halves, 2: "POINT (3 2)"}, "gpkg")
    assert found(path, "--equals", "0,0,4,4") == [1]
    assert found(path, "--contains", "POINT (3 2)") == [1, 2]
    assert found(path, "--within", halves) == [1, 2]


@pytest.mark.parametrize("relation", [*RELATIONS, "disjoint"])
def test_small_things_in_and_around_an_area_are_placed_as_by_shapely(relation):
    """The grid falls on the area's edges, and level with its vertices."""
    area = shapely.box(0, 0, 64, 64) - shapely.Polygon([(16, 16), (48, 16), (16, 48)])
    area -= shapely.box(56, 32, 64, 64)
    seeded = random.Random(64)
    corners = [(seeded.randrange(-1, 66), seeded.randrange(-1, 66)) for _ in range(3000)]
    shapes = [
        rectangle(x, y, x + seeded.choice([0, 0, 2]), y + seeded.choice([0, 0, 2]))
        for x, y in corners
    ]
    path = load_shapes(dict(enumerate(shapes)), "rtree")
    expected = getattr(shapely, relation)(shapes, area).nonzero()[0].tolist()
    assert found(path, f"--{relation}", area.wkt, "-j", 1) == expected
