"""libspx's spatial functions in both hosts, against shapely and the OGC's published cases."""

import csv
import math
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
import shapely
from command import load, spx
from extension import SQL_ERRORS, library_for_apsw, loaded, ours, real, rows, star, value
from peers import assert_valid_geopackage
from shared import DATA, needs_shared
from spatial_sql import geometry_of

PREDICATES = {
    "Equals": shapely.equals,
    "Disjoint": shapely.disjoint,
    "Touches": shapely.touches,
    "Within": shapely.within,
    "Overlaps": shapely.overlaps,
    "Crosses": shapely.crosses,
    "Intersects": shapely.intersects,
    "Contains": shapely.contains,
    "Covers": shapely.covers,
    "CoveredBy": shapely.covered_by,
}
OVERLAYS = {
    "Intersection": shapely.intersection,
    "Union": shapely.union,
    "Difference": shapely.difference,
    "SymDifference": shapely.symmetric_difference,
}


def in_apsw(path=":memory:"):
    return loaded(real(path), library_for_apsw())


@pytest.fixture(params=[ours, in_apsw])
def host(request):
    return request.param


def published(name):
    """Each case, and whether GEOS 3.11 reproduces it. LINEARRING is not standard WKT."""

    def read(file):
        text = (DATA / "ogc-relate" / file).read_text().replace("LINEARRING", "LINESTRING")
        return list(csv.DictReader(text.splitlines(), delimiter="\t"))

    verdicts = [row["geos_3_11_1_result"] for row in read("crosscheck.tsv") if row["file"] == name]
    return zip(read(name), (verdict.startswith("same") for verdict in verdicts), strict=True)


def predicates_of(matrix):
    """By the OGC's definitions. Those that depend on dimensions are left out."""
    meet = any(matrix[i] != "F" for i in (0, 1, 3, 4))
    inner = matrix[0] != "F"
    covered, covers = matrix[2] == matrix[5] == "F", matrix[6] == matrix[7] == "F"
    return {
        "Intersects": meet,
        "Disjoint": not meet,
        "Touches": meet and not inner,
        "Within": inner and covered,
        "Contains": inner and covers,
        "CoveredBy": meet and covered,
        "Covers": meet and covers,
    }


@needs_shared
def test_the_published_matrices(host):
    database, reproduced = host(), 0
    for case, geos_does in published("relate.tsv"):
        pair, expected = (case["a_wkt"], case["b_wkt"]), predicates_of(case["de9im"])
        matrix = value(database, "SELECT ST_Relate(?, ?)", *pair)
        reproduced += matrix == case["de9im"]
        sql = "SELECT " + ", ".join(f"ST_{name}(?1, ?2)" for name in expected)
        plain, prepared = rows(database, sql, *pair), rows(database, sql, *pair)
        if geos_does:
            assert matrix == case["de9im"], case
            assert plain == prepared == [tuple(expected.values())], case
    assert reproduced >= 617


@needs_shared
def test_the_published_overlays_and_distances(host):
    database = host()
    for case, _ in published("overlay.tsv"):
        blob = value(database, f"SELECT ST_{case['op']}(?, ?)", case["a_wkt"], case["b_wkt"])
        assert geometry_of(blob).equals(shapely.from_wkt(case["expected_wkt"])), case
    for case, _ in published("distance.tsv"):
        expected = float(case["expected_distance"])
        found = value(database, "SELECT ST_Distance(?, ?)", case["a_wkt"], case["b_wkt"])
        assert found == (None if math.isinf(expected) else pytest.approx(expected)), case


def on_a_grid(random):
    """Valid, and apt to share edges and vertices with another."""
    points = [(random.randrange(5), random.randrange(5)) for _ in range(random.randint(1, 4))]
    spread = shapely.MultiPoint(points)
    return random.choice(
        [spread, spread.convex_hull, spread.convex_hull, spread.envelope.buffer(0)]
    )


def box_of(geometry):
    x0, y0, x1, y1 = geometry.bounds
    return shapely.MultiPoint([(x0, y0), (x1, y0), (x1, y1), (x0, y1)]).convex_hull


def table_of(database, shapes):
    database.execute("CREATE TABLE t (id INTEGER PRIMARY KEY, g)")
    database.executemany("INSERT INTO t VALUES (?, ?)", enumerate(shapely.to_wkb(shapes)))
    return database


def joined(database, call):
    sql = f"SELECT {call} FROM t a CROSS JOIN t b ORDER BY a.id, b.id"
    return [found for (found,) in rows(database, sql)]


def test_a_join_relates_and_measures_as_shapely_does(host):
    random = Random(1)
    shapes = [shape for _ in range(30) if not (shape := on_a_grid(random)).is_empty]
    pairs = [(a, b) for a in shapes for b in shapes]
    boxes = [box_of(shape) for shape in shapes]
    database = table_of(host(), shapes)
    for name, holds in PREDICATES.items():
        assert joined(database, f"ST_{name}(a.g, b.g)") == [holds(*pair) for pair in pairs], name
        assert joined(database, f"ST_{name}(b.g, a.g)") == [holds(b, a) for a, b in pairs], name
        expected = [holds(a, b) for a in boxes for b in boxes]
        assert joined(database, f"MBR{name}(a.g, b.g)") == expected, name
    distances = [a.distance(b) for a, b in pairs]
    assert joined(database, "ST_Distance(a.g, b.g)") == pytest.approx(distances)
    assert joined(database, "ST_DWithin(a.g, b.g, 1)") == [d <= 1 for d in distances]
    expected = [
        a.relate_pattern(b, "T*F**1***") or a.relate_pattern(b, "0F*****T2") for a, b in pairs
    ]
    call = "ST_Relate(a.g, b.g, 'T*F**1***') OR ST_Relate(a.g, b.g, '0f*****t2')"
    assert joined(database, call) == expected


def test_operations_are_shapelys(host):
    random = Random(2)
    shapes = [shapely.Polygon(star(random, 40)) for _ in range(8)]
    database = table_of(host(), shapes)

    def assert_same(blobs, expected):
        assert (
            max(shapely.area(shapely.symmetric_difference(list(map(geometry_of, blobs)), expected)))
            < 1e-9
        )

    for name, operation in OVERLAYS.items():
        expected = [operation(a, b) for a in shapes for b in shapes]
        assert_same(joined(database, f"ST_{name}(a.g, b.g)"), expected)
    assert_same([value(database, "SELECT ST_Union(g) FROM t")], [shapely.union_all(shapes)])
    sql = """SELECT ST_Area(g), ST_Length(g), ST_X(ST_Centroid(g)), ST_Y(ST_Centroid(g)),
        ST_MinX(g), ST_MinY(g), ST_MaxX(g), ST_MaxY(g), ST_Buffer(g, 2), ST_Buffer(g, -1, 3),
        ST_Envelope(g) FROM t"""
    for shape, row in zip(shapes, rows(database, sql), strict=True):
        centre = shape.centroid
        assert row[:8] == pytest.approx(
            (shape.area, shape.length, centre.x, centre.y, *shape.bounds)
        )
        assert_same(row[8:], [shape.buffer(2, 8), shape.buffer(-1, 3), shape.envelope])


def test_collections_of_mixed_dimensions_are_overlaid():
    a = "GEOMETRYCOLLECTION(MULTIPOINT(9 9,1 6),LINESTRING(0 5,4 5),POLYGON((0 0,2 0,2 2,0 2,0 0)))"
    b = "GEOMETRYCOLLECTION(POINT(9 9),POINT(3 5),POLYGON((1 0,2 0,2 7,1 7,1 0)))"
    for name, expected in {
        "Intersection": "POINT(9 9),POINT(1 6),POINT(3 5),LINESTRING(1 5,2 5),"
        "POLYGON((1 0,2 0,2 2,1 2,1 0))",
        "Difference": "MULTILINESTRING((0 5,1 5),(2 5,4 5)),POLYGON((0 0,1 0,1 2,0 2,0 0))",
        "SymDifference": "MULTILINESTRING((0 5,1 5),(2 5,4 5)),POLYGON((0 0,1 0,1 2,0 2,0 0)),"
        "POLYGON((1 2,2 2,2 7,1 7,1 2))",
        "Union": "POINT(9 9),MULTILINESTRING((0 5,1 5),(2 5,4 5)),"
        "POLYGON((0 0,2 0,2 7,1 7,1 2,0 2,0 0))",
    }.items():
        found = geometry_of(value(ours(), f"SELECT ST_{name}(?, ?)", a, b))
        assert found.equals(shapely.from_wkt(f"GEOMETRYCOLLECTION({expected})")), found


def test_a_statement_sees_each_new_binding(host):
    database = table_of(host(), shapely.points(range(10), 0))
    for width in range(10):
        window = shapely.box(-1, -1, width, 1).wkb
        assert value(database, "SELECT sum(ST_Covers(?, g)) FROM t", window) == width + 1


def test_connections_work_side_by_side_on_threads(host):
    random = Random(3)
    shapes = [shapely.Polygon(star(random, 30)) for _ in range(20)]
    call = "ST_Intersects(a.g, b.g) + ST_Overlaps(a.g, b.g)"
    host()  # apsw's copy of the library is made on the first call
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: joined(table_of(host(), shapes), call), range(8)))
    assert found == [[a.intersects(b) + a.overlaps(b) for a in shapes for b in shapes]] * 8


def test_functions_that_the_host_has_are_left_alone():
    database = sqlite3.connect(":memory:")
    for name, count in [("st_minx", 1), ("ST_Buffer", -1), ("circle", 3)]:
        database.create_function(name, count, lambda *_: "theirs")
    sql = "SELECT ST_MinX(?1), ST_Buffer(?1, 1), circle(1, 2, 3), ST_MaxX(?1)"
    assert rows(loaded(database), sql, shapely.Point(1, 2).wkb) == [(*["theirs"] * 3, 1)]


def test_a_geopackage_that_was_edited_is_valid(host):
    path = load('name,wkt\na,"MULTIPOLYGON(((0 0,1 0,1 1,0 0)))"\n', "t.gpkg", "--srs", "EPSG:4326")
    database = host(path)
    rows(database, "INSERT INTO t (geom) SELECT ST_Multi(ST_Buffer(geom, 1)) FROM t")
    rows(
        database, "UPDATE t SET geom = ST_Multi(ST_Intersection(geom, ST_Rectangle(0.5, 9, 0, 9)))"
    )
    with pytest.raises(SQL_ERRORS, match="ST_IsEmpty: the WKB is cut short"):
        rows(database, "UPDATE t SET geom = substr(geom, 1, 60)")
    assert rows(database, "SELECT minx, maxx FROM rtree_t_geom ORDER BY id") == [(0.5, 1), (0.5, 2)]
    database.close()
    spx("verify", path)
    assert_valid_geopackage(path)


def test_a_join_on_hilbert_ranges_scans_them_and_misses_no_row(host):
    random, database, curve = Random(4), host(), "0, 100, 0, 100, 12"
    points = [(random.randint(-9, 109), random.uniform(-9, 109)) for _ in range(2000)]
    database.execute(f"CREATE TABLE t (x, y, h INTEGER AS (ST_Hilbert(x, y, {curve})) STORED)")
    database.execute("CREATE INDEX by_code ON t (h)")
    database.executemany("INSERT INTO t VALUES (?, ?)", points)
    sql = f"""SELECT x, y FROM t JOIN spx_hilbert_ranges(?1, ?2, ?3, ?4, {curve}, ?5)
        ON h BETWEEN low AND high WHERE x BETWEEN ?1 AND ?2 AND y BETWEEN ?3 AND ?4"""
    assert "by_code (h>? AND h<?)" in str(rows(database, f"EXPLAIN QUERY PLAN {sql}", *[1] * 5))
    for _ in range(40):
        (x0, x1), (y0, y1) = map(sorted, zip(*random.sample(points, 2), strict=True))
        expected = sorted((x, y) for x, y in points if x0 <= x <= x1 and y0 <= y <= y1)
        assert sorted(rows(database, sql, x0, x1, y0, y1, random.randint(1, 256))) == expected
    sql = "SELECT count(*) FROM t, spx_hilbert_ranges(x, x, y, y, 0, 100, 0, 100, 12) WHERE low = h"
    assert value(database, sql) == len(points)


def test_matches_equal_brute_force():
    random, database = Random(5), ours()
    database.execute("CREATE VIRTUAL TABLE r USING rtree(id, x0, x1, y0, y1)")
    for key in range(3000):
        x, y = random.randrange(100), random.uniform(0, 100)
        box = x, x + random.randrange(3), y, y + random.randrange(3)
        rows(database, "INSERT INTO r VALUES (?, ?, ?, ?, ?)", key, *box)
    stored = rows(database, "SELECT x0, y0, x1, y1 FROM r ORDER BY id")
    boxes = shapely.make_valid([shapely.box(*box) for box in stored])

    def matching(condition, *arguments):
        return [key for (key,) in rows(database, f"SELECT id FROM r WHERE {condition}", *arguments)]

    for _ in range(8):
        x, y, radius = (random.uniform(0, 100) for _ in range(3))
        shape = shapely.Polygon(star(random, 60), [star(random, 9)]).buffer(0)
        distances = shapely.distance(boxes, shapely.Point(x, y))
        met = list(shapely.intersects(boxes, shape).nonzero()[0])
        found = matching("id MATCH circle(?, ?, ?)", x, y, radius)
        assert sorted(found) == list((distances <= radius).nonzero()[0])
        assert sorted(matching("id MATCH shape(?)", shape.wkb)) == met
        found = matching("id MATCH nearest(?, ?)", x, y)
        assert abs(distances[found] - sorted(distances)).max() < 1e-9
        found = matching("id MATCH shape(?) AND id MATCH nearest(?, ?)", shape.wkb, x, y)
        assert abs(distances[found] - sorted(distances[met])).max() < 1e-9


def test_a_host_with_its_own_sqlite_gets_no_matches():
    """The system's SQLite is in this process too, and must not be given apsw's connection."""
    sql = """SELECT count(DISTINCT name) FROM pragma_function_list
        WHERE name IN ('circle', 'shape', 'nearest')"""
    assert (value(ours(), sql), value(in_apsw(), sql)) == (3, 0)
