"""The hilbert layout and --cluster: what is stored, what verify finds, and what mends it."""

import random
import re
from pathlib import Path

import pytest
import shapely
from command import load, report, spx
from databases import assert_sound, column, contents, query
from generated import csv_text
from peers import gdal
from stores import features, found, text_of
from verdicts import faults, notes

HILBERT = ["--layout", "hilbert"]
CALCITE = [*HILBERT, "--hilbert-bits", 8, "--hilbert-extent", "-180,-90,180,90"]


def code_of(point, extent, bits=16):
    """The textbook's way, from the largest quadrant down."""
    last = 2**bits - 1
    x, y = (
        int(min(max((value - low) * last / (high - low), 0), last))
        for value, low, high in zip(point, extent[:2], extent[2:], strict=True)
    )
    code = 0
    for side in (2**bit for bit in reversed(range(bits))):
        east, north = x & side > 0, y & side > 0
        code += side * side * [[0, 1], [3, 2]][east][north]
        if not north:
            x, y = (last - y, last - x) if east else (y, x)
    return code


def random_points(count, first=1, reach=100):
    """By key. Some are in the same place."""
    seeded = random.Random(count)
    places = [(seeded.uniform(0, reach), seeded.uniform(-reach, 0)) for _ in range(count // 2)]
    return {key: seeded.choice(places) for key in range(first, first + count)}


def points_csv(points):
    return csv_text(["fid", "x", "y"], [(key, *point) for key, point in points.items()])


def extent_of(points):
    return shapely.MultiPoint([*points.values()]).bounds


def assert_in_order(path, points, extent, bits=16):
    rows = query(path, "SELECT fid, h, geom FROM t ORDER BY rowid")
    assert sorted(rows) == [
        (key, code_of(point, extent, bits), shapely.Point(point).wkb)
        for key, point in sorted(points.items())
    ]
    assert [h for _, h, _ in rows] == sorted(h for _, h, _ in rows)
    assert notes(path, "--deep") == []


@pytest.mark.parametrize("bits", [1, 16, 24])
def test_points_are_stored_in_the_order_of_their_codes(bits):
    points = random_points(3000)
    path = load(points_csv(points), "t.db", *HILBERT, *["--hilbert-bits", bits] * (bits != 16))
    extent = extent_of(points)
    assert query(path, "SELECT * FROM spx_hilbert") == [("t", bits, *extent)]
    assert report("info", path)["tables"][0]["curve"] == {"bits": bits, "extent": [*extent]}
    assert_in_order(path, points, extent, bits)
    assert query(path, "SELECT h, fid FROM t ORDER BY seq") == sorted(
        query(path, "SELECT h, fid FROM t")
    )
    assert_sound(path)


def test_a_range_of_codes_is_a_range_scan_without_any_module():
    path = load(points_csv(random_points(100)), "t.db", *HILBERT)
    assert column(path, "SELECT name FROM sqlite_master WHERE sql LIKE '%VIRTUAL%'") == []
    sql = spx("query", path, "--bbox", "10,-40,30,-20", "--explain").stdout.decode()
    assert 1 < sql.count("h BETWEEN") <= 32
    steps = [step[-1] for step in query(path, f"EXPLAIN QUERY PLAN {sql}")]
    assert "SEARCH t USING INDEX t_h (h>? AND h<?)" in steps
    assert not [step for step in steps if step.startswith("SCAN")]
    assert "Feature Count: 100" in gdal("ogrinfo", "-so", path, "t")


@pytest.mark.parametrize(
    "options",
    [
        ["--bbox", "4,14,16,26"],
        ["--within", "POLYGON ((4 20, 10 14, 16 20, 10 26, 4 20))"],
        ["--intersects", shapely.Point(10, 20).buffer(6).wkt],
        ["--near", "10,20", "--distance", 6],
    ],
    ids=["rectangle", "geometry", "buffer", "distance"],
)
def test_each_rewrite_of_calcites_example_gives_the_corrected_ranges(options):
    path = load("x,y\n10,20\n15,20\n17,20\n", "t.db", *CALCITE)
    assert column(path, "SELECT h FROM t WHERE fid < 3 ORDER BY fid") == [33139, 33163]
    sql = spx("query", path, *options, "--explain").stdout.decode()
    assert " ".join(map("-".join, re.findall(r"h BETWEEN (\d+) AND (\d+)", sql))) == (
        "33033-33034 33050-33052 33055-33079 33092-33099 33112-33156 33159-33160 33163-33177 "
        "33181-33182 33234-33245 33251-33253 36449-36450 36454-36464 36467-36468 36490-36492 "
        "36495-36519 36532-36533"
    )
    assert found(path, *options) == [1, 2]


@pytest.mark.parametrize(
    "points", [[(3, 4)], [(3, 4), (3, 5), (3, 9)], [(3, 4), (-1.7e308, 0), (1.7e308, 1e-320)]]
)
def test_an_extent_without_width_or_of_too_much_loses_no_point(points):
    path = load(csv_text(["x", "y"], points), "t.db", *HILBERT)
    for key, (x, y) in enumerate(points, 1):
        assert found(path, "--bbox", f"{x},{y},{x},{y}") == [key]


FAULTS = {
    "UPDATE t SET h = h - 1 WHERE seq = 1": "hilbert-code",
    "UPDATE t SET h = NULL WHERE seq = 1": "hilbert-code",
    "UPDATE t SET h = h + 0.5 WHERE seq = 200": "hilbert-code",
    "UPDATE t SET h = h || ' or so' WHERE seq = 200": "hilbert-code",
    "UPDATE t SET seq = 999 WHERE seq = 1": "hilbert-order",
    "UPDATE t SET seq = -seq": "hilbert-order",
}


@pytest.mark.parametrize("damage", FAULTS)
def test_a_planted_fault_is_found_and_spx_index_mends_it(damage):
    points = random_points(200)
    path = load(points_csv(points), "t.db", *HILBERT)
    query(path, damage)
    assert {fault.split(":")[0] for fault in faults(path)} == {FAULTS[damage]}
    spx("index", path)
    assert_in_order(path, points, extent_of(points))


def test_a_moved_point_is_named_and_then_found_in_its_new_place():
    path = load("x,y\n10,20\n20,20\n", "t.db", *CALCITE)
    query(path, "UPDATE t SET geom = ? WHERE fid = 2", shapely.Point(0, 0).wkb)
    assert faults(path) == ["hilbert-code: id 2: its code is 33204, and that of its point 10922"]
    spx("index", path)
    assert query(path, "SELECT seq, fid, h FROM t") == [(1, 2, 10922), (2, 1, 33139)]
    assert found(path, "--bbox", "-1,-1,1,1") == [2]


def test_a_missing_index_is_noted_and_made_again():
    points = random_points(20)
    path = load(points_csv(points), "t.db", *HILBERT)
    query(path, "DROP INDEX t_h")
    assert [note.split(":")[0] for note in notes(path)] == ["no-index"]
    assert sorted(found(path, "--bbox", "0,-100,100,0")) == list(points)
    spx("index", path)
    assert_in_order(path, points, extent_of(points))


def test_an_index_with_other_codes_than_the_rows_is_found_and_made_again():
    points = random_points(20)
    path = load(points_csv(points), "t.db", *HILBERT)
    query(
        path,
        "DROP INDEX t_h; CREATE INDEX t_h ON t (fid); PRAGMA writable_schema = ON;"
        "UPDATE sqlite_master SET sql = 'CREATE INDEX t_h ON t (h)' WHERE name = 't_h'",
    )
    assert faults(path) == [
        "hilbert-code: the index t_h does not have the codes that the rows have"
    ]
    spx("index", path)
    assert_in_order(path, points, extent_of(points))


def test_a_line_among_the_points_is_a_fault_that_nothing_mends():
    path = load("x,y\n1,1\n2,2\n", "t.db", *HILBERT)
    query(path, "UPDATE t SET geom = ? WHERE fid = 2", shapely.LineString([(1, 1), (2, 2)]).wkb)
    (fault,) = faults(path)
    assert fault.lower() == "geometry: id 2: its geometry is a linestring, and not a point"
    before = path.read_bytes()
    spx("index", path, status=3)
    assert path.read_bytes() == before


def test_appended_and_upserted_rows_take_their_places_on_the_same_curve():
    points, more, moved = random_points(300), random_points(200, 301, 150), random_points(80, 461)
    path = load(points_csv(points), "t.db", *HILBERT)
    load(points_csv(more), path, "--append")
    assert_in_order(path, points | more, extent_of(points))
    load(points_csv(moved), path, "--upsert")
    assert_in_order(path, points | more | moved, extent_of(points))
    assert sorted(found(path, "--range", "100,,,")) == [
        key for key, (x, _) in (more | moved).items() if x >= 100
    ]


@pytest.mark.parametrize("layout", ["gpkg", "rtree"])
def test_clustered_rows_follow_the_curve_under_new_keys(layout):
    points = random_points(3000)
    path = load(points_csv(points), "t.db", "--layout", layout, "--cluster")
    extent = extent_of(points)
    order = sorted(points, key=lambda key: code_of(points[key], extent))
    assert query(path, "SELECT fid, fid_2, x, y FROM t") == [
        (new, old, *points[old]) for new, old in enumerate(order, 1)
    ]
    assert_sound(path)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("points", HILBERT),
        ("mixed", ["--layout", "gpkg", "--cluster"]),
        ("mixed", ["--cluster"]),
        ("polygons", ["--layout", "geopoly", "--cluster"]),
        ("boxes", ["--cluster", "--index-only"]),
    ],
)
def test_both_writers_and_any_number_of_threads_store_the_same(kind, options):
    stream = spx("ingest", stdin=text_of(kind, features(kind, 2700))).stdout
    ways = {"1": ["-j", 1], "5": ["-j", 5], "sql": ["--writer", "sql"]}
    for name, way in ways.items():
        command = ["build", "--table", "t", "-o", name, *options, *way]
        spx("verify", stdin=spx(*command, stdin=stream, env={"SOURCE_DATE_EPOCH": "0"}).stdout)
    assert contents("1") == contents("sql")
    assert Path("1").read_bytes() == Path("5").read_bytes()


def test_rows_that_spill_are_in_the_same_order():
    points = random_points(5000)
    rows = [(key, *point, "w" * 4000) for key, point in points.items()]
    path = load(csv_text(["fid", "x", "y", "words"], rows), "t.db", *HILBERT, "--memory", "16M")
    assert_in_order(path, points, extent_of(points))


@pytest.mark.parametrize("options", [["--cluster"], [*HILBERT, "--hilbert-bits", 24]])
def test_rows_in_one_place_keep_their_order(options):
    """The finest curve leaves too little room for a row's number beside its code."""
    rows = [(number, number % 2, 0) for number in range(60000)]
    load(csv_text(["n", "x", "y"], rows), "t.db", *options, "-j", 3)
    assert column("t.db", "SELECT n FROM t ORDER BY rowid") == [
        *range(0, 60000, 2),
        *range(1, 60000, 2),
    ]
