"""Joins against brute force."""

import math
import random

import numpy as np
import pytest
import shapely
from command import load, spx
from databases import query
from generated import csv_text
from shapes import load_shapes, read_features, shapes_csv
from shared import DATA, needs_shared
from stores import WRITERS, joined, load_globe, metres_between, places_on_globe, store, table

PREDICATES = [
    *("intersects", "within", "contains", "touches", "crosses", "overlaps", "equals"),
    *("disjoint", "covers", "covered-by"),
]


def brute_force(a, b, test, left=False):
    """Each is shapes by key. `test` takes arrays."""
    first, second = np.array([*a.values()])[:, None], np.array([*b.values()])[None, :]
    holds = test(first, second) & ~shapely.is_empty(first) & ~shapely.is_empty(second)
    keys = np.array([*b])
    return [
        (key, partner)
        for key, row in zip(a, holds, strict=True)
        for partner in keys[row].tolist() or [None] * left
    ]


def named(predicate):
    return getattr(shapely, predicate.replace("-", "_"))


def no_further_than(distance):
    return lambda a, b: shapely.distance(a, b) <= distance


@pytest.mark.parametrize("predicate", PREDICATES)
@pytest.mark.parametrize(
    "names", [("gpkg", "rtree"), ("hilbert", "geopoly"), ("geopoly", "boxes")], ids="-".join
)
def test_each_predicate_is_that_of_shapely(names, predicate):
    a, b = map(store, names)
    expected = brute_force(a.shapes, b.shapes, named(predicate), left=True)
    assert joined(a.path, b.path, "--predicate", predicate, "--left") == expected


@pytest.mark.parametrize("name", WRITERS)
def test_every_kind_of_table_serves_on_either_side(name):
    for a, b in [(store(name), store("rtree")), (store("rtree"), store(name))]:
        for options, test in [
            (["--predicate", "intersects"], shapely.intersects),
            (["--distance", 2], no_further_than(2)),
        ]:
            expected = brute_force(a.shapes, b.shapes, test)
            assert len(expected) > 300
            assert joined(a.path, b.path, *options) == expected


def districts():
    """Large areas that share edges, one of many vertices, and a crowd of small things."""
    seeded = random.Random(16)
    hole = shapely.Point(16, 16).buffer(8, quad_segs=64)
    hole = shapely.transform(hole, lambda points: np.round(points * 1024) / 1024)
    shapes = [
        shapely.box(0, 0, 32, 32) - hole,
        shapely.Polygon([(32, 0), (64, 0), (64, 64), (32, 32)]),
        shapely.box(0, 40, 16, 64) | shapely.box(20, 48, 32, 64),
        shapely.box(8, 8, 56, 48),
    ]
    corners = [(48 + seeded.randrange(64) / 8, seeded.randrange(64) / 8) for _ in range(60)]
    return dict(enumerate(shapes + [shapely.box(x, y, x + 1, y + 0.5) for x, y in corners], 1))


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    """So many that the same places are asked about again and again, edges and corners too."""
    seeded = random.Random(20000)
    corners = [(seeded.randrange(-2, 131) / 2, seeded.randrange(-2, 131) / 2) for _ in range(9000)]
    for x, y in [(32, 32), (16, 8), (52, 4), (64, 64)]:
        corners += [
            (x + seeded.randrange(-8, 8) / 64, y + seeded.randrange(-8, 8) / 64) for _ in range(750)
        ]
    seeded.shuffle(corners)
    shapes = {
        key: shapely.Point(x, y) if key % 8 else shapely.box(x, y, x + 0.5, y + 0.5)
        for key, (x, y) in enumerate(corners)
    }
    return load(shapes_csv(shapes), tmp_path_factory.mktemp("crowd") / "crowd.db"), shapes


@pytest.mark.parametrize(
    ("layout", "options", "test"),
    [
        *(("gpkg", ["--predicate", p], named(p)) for p in PREDICATES if p != "disjoint"),
        ("geopoly", ["--predicate", "within"], shapely.within),
        ("geopoly", ["--predicate", "touches"], shapely.touches),
        ("gpkg", ["--distance", 0.25], no_further_than(0.25)),
    ],
)
def test_places_that_are_asked_about_often_answer_as_at_first(crowd, layout, options, test):
    path, shapes = crowd
    areas = districts()
    a, b = np.array([*shapes.values()]), np.array([*areas.values()])
    near = shapely.STRtree(a).query(shapely.buffer(shapely.envelope(b), 1))
    expected = sorted((i, k + 1) for k, i in near.T[test(a[near[1]], b[near[0]])].tolist())
    assert joined(path, load_shapes(areas, layout), *options, "-j", 1) == expected


def test_the_bytes_do_not_depend_on_threads_or_memory(crowd):
    areas = load_shapes(districts(), "gpkg")
    for form in ("csv", "spx"):
        command = ["join", crowd[0], areas, "--predicate", "intersects", "--left", "--to", form]
        first, *others = [
            spx(*command, "-j", threads, "--memory", memory).stdout
            for threads, memory in [(1, "1G"), (2, "1G"), (5, "16M")]
        ]
        assert len(first) > 100_000
        assert others == [first, first]


def test_a_point_where_members_overlap_is_in_the_multipolygon():
    both = shapely.MultiPolygon([shapely.box(0, 0, 3, 3), shapely.box(1, 1, 4, 4)])
    areas, points = load_shapes({1: both}, "gpkg"), load_shapes({1: "POINT (2 2)"}, "rtree")
    assert joined(points, areas, "--predicate", "intersects") == [(1, 1)]
    assert joined(areas, points, "--predicate", "contains") == [(1, 1)]


def test_a_join_reaches_exactly_as_far_as_a_query_measures():
    area = load_shapes({1: shapely.Point(0.3, 0.7).buffer(9, quad_segs=64)}, "gpkg")
    seeded = random.Random(9)
    for _ in range(8):
        x, y = seeded.uniform(10, 30), seeded.uniform(-30, 30)
        point = load(f"x,y\n{x},{y}\n", "point.db", "--force")
        (row,) = table("query", area, "--near", f"{x},{y}", "--limit", 1, "--with-distance")
        short = math.nextafter(float(row["distance"]), 0)
        assert joined(point, area, "--distance", row["distance"]) == [(1, 1)]
        assert joined(point, area, "--distance", short) == []


def test_more_partners_than_are_kept_are_read_again():
    points = {key: shapely.Point(key % 90, key // 90) for key in range(8100)}
    b = load_shapes(points, "rtree")
    a = load_shapes({1: "POINT (0 0)", 2: "POINT (89 89)", 3: "POINT (0 0)"}, "gpkg")
    assert joined(a, b, "--distance", 200) == [(i, key) for i in (1, 2, 3) for key in points]


@pytest.mark.parametrize("layouts", [("gpkg", "hilbert"), ("hilbert", "gpkg")])
def test_metres_are_on_the_globe(layouts):
    places = places_on_globe()
    expected = {
        (a, b)
        for a in places
        for b in places
        if abs(places[a][1] - places[b][1]) < 2 and metres_between(places[a], places[b]) <= 200e3
    }
    pairs = joined(*map(load_globe, layouts), "--distance", "200km")
    assert sorted(pairs) == sorted(expected)


def test_on_the_globe_a_line_is_refused_even_if_its_corner_is_near_nothing():
    line = load_shapes({1: "LINESTRING (0 0, 50 50)"}, "gpkg", "--srs", "EPSG:4326")
    points = load("lon,lat\n50,50\n", "points.gpkg")
    for a, b in [(line, points), (points, line)]:
        result = spx("join", a, b, "--distance", "1km", status=3)
        assert "distances on the globe are between points, and here is a" in result.stderr


def test_a_row_has_the_columns_of_both_and_the_geometry_of_the_first():
    shops = load("name,x,y\nin,1,1\nout,9,9\nnowhere,,\n", "shops.db")
    wards = load('fid,name,size,wkt\n7,old,2.5,"POLYGON ((0 0,4 0,0 4,0 0))"\n', "wards.gpkg")
    assert spx("join", shops, wards, "--predicate", "within", "--left").stdout.decode().split(
        "\n"
    ) == [
        "fid,name,x,y,fid_2,name_2,size,geom",
        "1,in,1,1,7,old,2.5,POINT (1 1)",
        "2,out,9,9,,,,POINT (9 9)",
        "3,nowhere,,,,,,",
        "",
    ]
    options = ["--predicate", "within", "--select", "x", "--select-b", "name"]
    assert table("join", shops, wards, *options) == [
        {"fid": "1", "x": "1", "fid_2": "7", "name": "old", "geom": "POINT (1 1)"}
    ]


def test_a_stream_of_pairs_is_built_under_new_keys():
    path = load(csv_text(["x", "y"], [(0, 0), (1, 0), (5, 0)]), "t.db")
    stream = spx("join", path, path, "--distance", 1, "--to", "spx").stdout
    spx("verify", stdin=spx("build", "-o", "pairs.db", stdin=stream).stdout)
    pairs = [(0, 0), (0, 1), (1, 0), (1, 1), (5, 5)]
    assert query("pairs.db", "SELECT x, x_2 FROM t ORDER BY fid") == pairs


def test_a_table_with_no_places_has_no_partners():
    empty, one = load("x,y,n\n,,1\n", "empty.db"), load("x,y\n1,1\n", "one.db")
    assert joined(one, empty, "--predicate", "intersects", "--left") == [(1, None)]
    assert joined(empty, one, "--distance", 9, "--left") == [(1, None)]


def test_an_unreadable_partner_fails_only_what_comes_near_it(crowd):
    areas = load_shapes({1: shapely.box(0, 0, 64, 64), 2: shapely.box(70, 0, 200, 200)}, "rtree")
    query(areas, "UPDATE t SET geom = x'0103' WHERE fid = 2")
    expected = sum(shapely.box(0, 0, 64, 64).intersects([*crowd[1].values()]))
    assert len(joined(crowd[0], areas, "--predicate", "intersects")) == expected
    late = load(csv_text(["x", "y"], [(1, 1)] * 500 + [(80, 80)]), "late.db")
    result = spx("join", late, areas, "--predicate", "intersects", "-j", 1, status=3)
    assert "rtree.db: table 't', id 2: " in result.stderr


@needs_shared
@pytest.mark.parametrize("layout", ["gpkg", "hilbert"])
def test_the_places_within_the_countries_are_those_that_gdal_counts(layout):
    places = DATA / "natural-earth/ne_50m_populated_places_simple.geojson"
    countries = DATA / "natural-earth/ne_50m_admin_0_countries.geojson"
    spx("load", places, "--layout", layout, "--id", "none", "-o", "places.db")
    spx("load", countries, "--id", "none", "-o", "countries.gpkg")
    pairs = joined("places.db", "countries.gpkg", "--predicate", "within")
    assert len(pairs) == 1154
    towns, areas = read_features(places), read_features(countries)
    inside = shapely.STRtree([*towns.values()]).query([*areas.values()], "contains")
    assert sorted(pairs) == sorted((town + 1, area + 1) for area, town in inside.T.tolist())
    count = spx("join", "countries.gpkg", "places.db", "--predicate", "contains", "--count")
    assert count.stdout == b"1154\n"
