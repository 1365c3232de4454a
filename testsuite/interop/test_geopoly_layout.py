"""The geopoly tables that spx builds, with the real module as referee; and their verifying."""

import random
import struct
from pathlib import Path

import pytest
import shapely
from command import load, report, spx
from databases import column, query
from extension import assert_tree_is_sound, blob, ours, points_of, real, rows, square, star
from generated import csv_text
from nodes import read_node, write_node
from shapes import (
    listed,
    load_shapes,
    pairs_of,
    random_polygons,
    read_features,
    shapes_csv,
    to_float32,
)
from shared import DATA, needs_shared
from verdicts import faults

TRIANGLE = "POLYGON ((0 0, 4 0, 4 4, 0 0))"
FRAME = "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0), (1 1, 1 2, 2 2, 1 1), (5 5, 5 6, 6 6, 5 5))"


def build_stars(count):
    """Gives the rings, whose vertices are doubles, and builds t.db of them."""
    seeded = random.Random(count)
    rings = {key: star(seeded, 3) for key in range(1, count + 1)}
    table = [(key, f"n{key}", shapely.Polygon(ring).wkb_hex) for key, ring in rings.items()]
    load(csv_text(["fid", "name", "wkt"], table), "t.db", "--layout", "geopoly")
    return rings


def insert_rings(database, rings):
    database.execute("BEGIN")
    database.executemany(
        "INSERT INTO t (rowid, _shape, feature, part, name) VALUES (?, ?, ?, 1, ?)",
        [(key, blob(ring), key, f"n{key}") for key, ring in rings.items()],
    )
    database.execute("COMMIT")


def filled_by_inserts(rings):
    database = real()
    database.execute("CREATE VIRTUAL TABLE t USING geopoly(feature, part, name)")
    insert_rings(database, rings)
    return database


def assert_same_answers(built, reference):
    seeded = random.Random(1)
    for function in ("overlap", "within"):
        sql = f"SELECT rowid, * FROM t WHERE geopoly_{function}(_shape, ?) ORDER BY 1"
        windows = [blob(star(seeded, seeded.choice([2, 10, 30]))) for _ in range(40)]
        # A box one step too wide shows only where the window is the shape itself.
        windows += [shape for (shape,) in rows(reference, "SELECT _shape FROM t LIMIT 40")]
        expected = [rows(reference, sql, window) for window in windows]
        assert [rows(built, sql, window) for window in windows] == expected
        assert all(expected[40:])


@pytest.mark.parametrize("count", [1, 51, 52, 2700])
def test_the_real_module_answers_as_on_a_table_of_its_own_inserts(count):
    reference = filled_by_inserts(build_stars(count))
    assert_same_answers(real("t.db"), reference)
    assert_tree_is_sound(real("t.db"))
    assert column("t.db", "PRAGMA integrity_check") == ["ok"]


@pytest.mark.parametrize("editor", [real, ours])
def test_a_built_table_can_be_edited_and_still_passes(editor):
    reference = filled_by_inserts(build_stars(1500))
    seeded = random.Random(2)
    more = {key: star(seeded, 3) for key in range(2000, 2400)}
    for database in (editor("t.db"), reference):
        database.execute("BEGIN")
        database.execute("DELETE FROM t WHERE rowid % 3 = 0")
        database.execute(
            "UPDATE t SET _shape = geopoly_xform(_shape, 1, 0, 0, 1, 8, 0) WHERE rowid % 7 = 0"
        )
        database.execute("COMMIT")
        insert_rings(database, more)
    assert_same_answers(real("t.db"), reference)
    assert report("verify", "t.db", "--deep")["tables"][0]["rows"] == 1400


def stored_features(path):
    """The parts of each feature, which must be simple, counter-clockwise and numbered in order."""
    features = {}
    for shape, key, part in query(path, "SELECT _shape, feature, part FROM t ORDER BY rowid"):
        polygon = shapely.Polygon(points_of(shape))
        features.setdefault(key, []).append(polygon)
        assert polygon.is_valid
        assert polygon.exterior.is_ccw
        assert part == len(features[key])
    return features


def test_the_parts_of_a_feature_cover_just_its_points():
    shapes = random_polygons(300)
    features = stored_features(load_shapes(shapes, "geopoly"))
    assert list(features) == sorted(shapes)
    for key, parts in features.items():
        assert shapely.union_all(parts).equals(shapes[key])
        assert sum(part.area for part in parts) == pytest.approx(shapes[key].area)


@needs_shared
@pytest.mark.parametrize(
    ("holes", "countries"), [("split", ["Lesotho"]), ("fill", ["Lesotho", "South Africa"])]
)
def test_a_point_in_lesotho_is_in_south_africa_only_if_holes_are_filled(holes, countries):
    source = DATA / "natural-earth/ne_50m_admin_0_countries.geojson"
    load(source.read_bytes(), "t.db", "--layout", "geopoly", "--holes", holes)
    sql = "SELECT name FROM t WHERE geopoly_contains_point(_shape, 28.2, -29.5) ORDER BY 1"
    assert column("t.db", sql) == countries
    assert column("t.db", "SELECT count(DISTINCT feature) FROM t") == [len(read_features(source))]


def test_the_writers_agree_and_threads_and_memory_change_no_byte():
    stream = spx("ingest", stdin=shapes_csv(random_polygons(6000))).stdout

    def build(*options):
        return spx("build", "--layout", "geopoly", *options, stdin=stream).stdout

    def contents(image):
        Path("t.db").write_bytes(image)
        tables = [f"features_{name}" for name in ("node", "parent", "rowid")]
        schema = query("t.db", "SELECT name, sql FROM sqlite_master ORDER BY 1")
        return schema, [query("t.db", f"SELECT * FROM {table}") for table in tables]

    image = build("-j", 1)
    assert {build("-j", 2), build("-j", 5), build("--memory", "16M")} == {image}
    assert contents(build("--writer", "sql")) == contents(image)


LOSSES = [
    (["POINT (1 1)"], 0, "left out 1 point or line, as a geopoly table holds only polygons"),
    (["MULTIPOINT (1 1, 2 2)", "LINESTRING (0 0, 1 1)"], 0, "left out 2 points or lines"),
    ([f"GEOMETRYCOLLECTION (POINT (1 1), {TRIANGLE})"], 1, "left out 1 point or line"),
    ([None, "POLYGON EMPTY"], 0, "left out 2 rows without a geometry"),
    (["POLYGON ((1 1, 1.00000001 1, 1 5, 1 1))"], 0, "left out 1 ring that collapsed"),
    (["POLYGON ((0 0, 1e39 0, 1 1, 0 0))"], 0, "left out 1 ring too large for float32"),
    (["POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (3 1, 5 1, 5 2, 3 1))"], 1, "tied the holes of 1"),
    (["CURVEPOLYGON (CIRCULARSTRING (0 0, 2 0, 0 0))"], 1, "cut the arcs of 1 feature"),
    (["POLYGON Z ((0 0 1, 1 0 1, 1 1 1, 0 0 1))"], 1, "dropped the Z or M of 1 feature"),
]


def load_with_warnings(geometries, *options):
    text = shapes_csv(dict(enumerate([TRIANGLE, *geometries])))
    warnings = spx("load", "--layout", "geopoly", "-o", "t.db", *options, stdin=text).stderr
    return warnings.splitlines(), column("t.db", "SELECT count(*) - 1 FROM features")[0]


@pytest.mark.parametrize(("geometries", "kept", "words"), LOSSES)
def test_each_loss_is_counted(geometries, kept, words):
    (warning,), count = load_with_warnings(geometries)
    assert warning.startswith(f"spx load: warning: {words}")
    assert count == kept


def test_a_polygon_on_the_fast_path_is_stored_as_one_inside_a_collection():
    shapes = random_polygons(200)
    wrapped = {key: shapely.GeometryCollection([shape]) for key, shape in shapes.items()}
    images = [load_shapes(each, "geopoly", "--force").read_bytes() for each in (shapes, wrapped)]
    assert images[0] == images[1]


def test_filled_holes_are_counted_and_split_ones_are_no_loss():
    filled = load_with_warnings([FRAME], "--holes", "fill")
    assert filled == (["spx load: warning: filled 2 holes"], 1)
    assert load_with_warnings([FRAME], "--force")[0] == []


def test_any_name_is_safe_and_the_modules_own_are_avoided():
    names = ["_shape", "Feature", "part", "rowid", 'a "b", c', "select", "x); --", "+y"]
    text = csv_text([*names, "wkt"], [[*range(8), TRIANGLE]])
    spx("load", "--layout", "geopoly", "--table", 'it\'s "t"', "-o", "t.db", stdin=text)
    kept = [f"{name}_2" for name in names[:4]] + names[4:]
    found = column("t.db", "SELECT name FROM pragma_table_info(?)", 'it\'s "t"')
    assert found == ["_shape", "feature", "part", *kept]
    exported = spx("export", stdin=spx("ingest", "t.db").stdout).stdout.decode()
    assert exported == csv_text(
        ["fid", *kept, "geom"], [[1, *range(8), "POLYGON ((0 0,4 0,4 4,0 0))"]]
    )


@pytest.mark.parametrize(("count", "status"), [(98, 0), (99, 3)])
def test_the_limit_of_columns_is_the_real_modules(count, status):
    text = csv_text([*(f"c{i}" for i in range(count)), "wkt"], [[*range(count), TRIANGLE]])
    result = spx("load", "--layout", "geopoly", "-o", "t.db", stdin=text, status=status)
    if status:
        assert "--select or --drop" in result.stderr
    else:
        assert column("t.db", "SELECT c97 FROM features") == [97]


def test_ingest_puts_the_parts_together_again():
    shapes = random_polygons(200)
    stream = spx("ingest", load_shapes(shapes, "geopoly", "--srs", "EPSG:3857")).stdout
    spx("build", "--table", "t", "-o", "back.db", stdin=stream)
    back = dict(query("back.db", "SELECT fid, geom FROM t"))
    assert sorted(back) == sorted(shapes)
    for key, wkb in back.items():
        assert shapely.union_all(shapely.get_parts(shapely.from_wkb(wkb))).equals(shapes[key])
    assert b"EPSG:3857" in spx("info", "geopoly.db").stdout
    assert column("back.db", "SELECT srid FROM geometry_columns") == [3857]


def test_a_table_of_the_real_modules_own_is_verified_and_reported_on():
    seeded = random.Random(3)
    rings = {key: star(seeded, 4) for key in range(5, 900, 3)}
    with real("t.db") as database:
        database.execute("CREATE VIRTUAL TABLE t USING geopoly()")
        database.executemany(
            "INSERT INTO t (rowid, _shape) VALUES (?, ?)",
            [(key, blob(ring, seeded.choice("<>"))) for key, ring in rings.items()],
        )
    shapes = {key: to_float32(shapely.Polygon(ring)) for key, ring in rings.items()}
    assert listed("t.db", "--pairs") == pairs_of(shapes)


def test_a_deleted_part_is_no_longer_of_its_feature():
    boxes = [shapely.box(x, 0, x + 1, 1) for x in (0, 2, 4)]
    path = load_shapes({7: shapely.MultiPolygon(boxes)}, "geopoly")
    query(path, "DELETE FROM t WHERE part = 2")
    assert listed(path, "--overlap", "2,0,3,1") == []
    assert listed(path, "--overlap", "4,0,5,1") == [(7, "contains")]


@pytest.mark.parametrize(
    ("shape", "fault"),
    [
        (blob([(0, 0), (0, 1), (1, 1), (1, 0)]), "winding: id 2: its ring runs clockwise"),
        (square(0, 0, 0.5), "entry-too-large: id 2: "),
        (square(0, 0, 2), "entry-too-small: id 2: "),
        (None, "geometry: id 2: its shape is NULL"),
        ("[[0,0],[1,0],[1,1],[0,0]]", "geometry: id 2: "),
        (square(0, 0)[:-1], "geometry: id 2: "),
        (square(0, 0) + b"\0", "geometry: id 2: "),
        (square(0, 0) * 2, "geometry: id 2: its shape is longer than its blob claims"),
        (b"\2" + square(0, 0)[1:], "geometry: id 2: "),
        (blob([(0, 0), (1, 1)]), "geometry: id 2: "),
        (blob([(0, 0), (1, 0), (1, float("nan"))]), "geometry: id 2: "),
    ],
)
def test_each_planted_shape_is_one_fault_and_stops_no_report(shape, fault):
    path = load_shapes({key: shapely.box(0, 0, 1, 1) for key in (1, 2, 3)}, "geopoly")
    query(path, "UPDATE t_rowid SET a0 = ? WHERE rowid = 2", shape)
    (found,) = faults(path, "--validity", "--within", "0,0,5,5", "--report", "r.html")
    assert found.startswith(fault)
    assert (1, 3, "equals") in listed(path, "--pairs", status=1)


def test_a_box_one_step_too_wide_is_a_fault_as_the_real_module_then_misses_it():
    path = load_shapes({1: shapely.box(0, 0, 1, 1)}, "geopoly")
    root = read_node(path, "t", 1)
    (root.cells[0][2],) = struct.unpack("<f", struct.pack("<I", 0x3F800001))
    write_node(path, "t", 1, root)
    assert query(path, "SELECT 1 FROM t WHERE geopoly_within(_shape, ?)", square(0, 0)) == []
    assert [fault.split(":")[0] for fault in faults(path)] == ["entry-too-large"]


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        ("DELETE FROM t_node WHERE nodeno = 2", "node-missing"),
        ("DELETE FROM t_parent WHERE nodeno = 2", "parent-map"),
        ("UPDATE t_rowid SET nodeno = 1 WHERE rowid = 9", "rowid-map"),
        ("DELETE FROM t_rowid WHERE rowid = 9", "entry-stray"),
    ],
)
def test_the_tree_is_checked_like_any_other(damage, code):
    build_stars(200)
    query("t.db", damage)
    assert code in {fault.split(":")[0] for fault in faults("t.db")}
