"""A table is added to a database that exists, replaced, added to or updated."""

import random
from pathlib import Path

import pyogrio
import pytest
from command import load, refusal, report, spx
from databases import assert_sound, column, connect, query
from generated import csv_text, keys_meeting, random_box
from peers import assert_valid_geopackage
from verdicts import notes

SHOPS = "fid,name,size,wkt\n1,a,10,POINT (1 2)\n2,b,20,POINT (3 4)\n"
LAYOUTS = {
    "gpkg": ["--layout", "gpkg"],
    "rtree": ["--layout", "rtree", "--aux", "name"],
    "index-only": ["--index-only", "--aux", "name"],
    "geopoly": ["--layout", "geopoly"],
}
in_both_layouts = pytest.mark.parametrize("path", ["t.gpkg", "t.db"])


def boxes_of(keys, seed):
    seeded = random.Random(seed)
    boxes = {key: random_box(seeded) for key in keys}
    return {key: (x0, x1 + 1, y0, y1 + 1) for key, (x0, x1, y0, y1) in boxes.items()}


def triangles(boxes, name):
    rows = [
        (key, f"{name}{key}", f"POLYGON (({x0} {y0}, {x1} {y0}, {x0} {y1}, {x0} {y0}))")
        for key, (x0, x1, y0, y1) in boxes.items()
    ]
    return csv_text(["fid", "name", "wkt"], rows)


def names_meeting(path, layout, window):
    """As a current SQLite finds them through the index."""
    x0, x1, y0, y1 = window
    if layout == "geopoly":
        ring = str([[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]])
        touched = "geopoly_overlap(geopoly_bbox(_shape), ?)"
        return sorted(column(path, f"SELECT name FROM t WHERE {touched}", ring))
    source = "rtree_t_geom JOIN t ON fid = id" if layout == "gpkg" else "t_rtree"
    met = "maxx >= ? AND minx <= ? AND maxy >= ? AND miny <= ?"
    return sorted(column(path, f"SELECT name FROM {source} WHERE {met}", *window))


def assert_holds(path, layout, boxes, names):
    assert not [note for note in notes(path, "--deep") if "underfull" not in note]
    assert_sound(path)
    for window in [(-99, 99, -99, 99), (-20.01, 10.01, 0.01, 40.01)]:
        expected = sorted(names[key] for key in keys_meeting(boxes, window))
        assert names_meeting(path, layout, window) == expected


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("mode", "keys", "way"),
    [
        ("--append", range(1501, 1561), "inserted into the tree"),
        ("--append", range(1501, 1900), "packed anew"),
        ("--upsert", range(1470, 1520), "inserted into the tree"),
        ("--upsert", range(1300, 1700), "packed anew"),
    ],
)
def test_a_small_batch_is_inserted_and_a_large_one_repacks(layout, mode, keys, way):
    old, new = boxes_of(range(1, 1501), 1), boxes_of(keys, 2)
    path = load(triangles(old, "old"), "t.db", *LAYOUTS[layout])
    told = spx("load", "-v", mode, "--table", "t", "-o", path, stdin=triangles(new, "new")).stderr
    assert way in told
    names = {key: f"{'new' if key in new else 'old'}{key}" for key in old | new}
    assert_holds(path, layout, old | new, names)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_small_upsert_may_empty_a_leaf(layout):
    old = {key: (key / 40, key / 40 + 1, 5, 6) for key in range(1, 3001)}
    new = {key: (-key / 2 - 1, -key / 2, 20, 21) for key in range(1, 121)}
    path = load(triangles(old, "n"), "t.db", *LAYOUTS[layout])
    told = spx("load", "-v", "--upsert", "--table", "t", "-o", path, stdin=triangles(new, "n"))
    assert "inserted into the tree" in told.stderr
    assert_holds(path, layout, old | new, {key: f"n{key}" for key in old})


@pytest.mark.parametrize(
    ("page_size", "layout"),
    [(512, layout) for layout in LAYOUTS]
    + [(2**power, [*LAYOUTS][power % 4]) for power in range(10, 17)],
)
def test_every_change_works_at_any_page_size(page_size, layout):
    query("t.db", f"PRAGMA page_size = {page_size}; CREATE TABLE mine AS SELECT 7 AS n")
    boxes = boxes_of(range(1, 601), page_size)
    few = boxes_of(range(590, 610), 3)
    load(triangles(few, "gone"), "t.db", *LAYOUTS[layout])
    load(triangles(boxes, "n"), "t.db", "--replace", *LAYOUTS[layout])
    load(triangles(few, "n"), "t.db", "--upsert")
    names = {key: f"n{key}" for key in boxes | few}
    assert_holds("t.db", layout, boxes | few, names)
    spx("index", "t.db")
    assert_holds("t.db", layout, boxes | few, names)
    assert query("t.db", "SELECT * FROM pragma_page_size, mine") == [(page_size, 7)]


def test_a_geopackage_gains_a_layer_whatever_its_name():
    load(SHOPS, "t.gpkg").rename("t.db")
    spx("load", "--table", "u", "-o", "t.db", stdin="lon,lat\n5,6\n")
    Path("t.db").rename("t.gpkg")
    assert_valid_geopackage("t.gpkg")
    assert [pyogrio.read_info("t.gpkg", layer=name)["features"] for name in "tu"] == [2, 1]


def test_a_table_that_exists_needs_to_be_told_what_to_do():
    assert "--replace, --append or --upsert" in refusal(SHOPS, load(SHOPS, "t.db"), status=2)


@pytest.mark.parametrize(
    ("mode", "logged"), [("--replace", []), ("--append", ["c"]), ("--upsert", ["c"])]
)
@in_both_layouts
def test_the_users_own_objects_survive(path, mode, logged):
    query(
        load(SHOPS, path),
        "CREATE TABLE log (name); CREATE INDEX my_index ON t (name);"
        "CREATE VIEW my_view AS SELECT name FROM t;"
        "CREATE TRIGGER my_trigger AFTER INSERT ON t BEGIN INSERT INTO log VALUES (new.name); END",
    )
    mine = "SELECT sql FROM sqlite_master WHERE name GLOB 'my_*' ORDER BY name"
    before = column(path, mine)
    load("fid,name,new,wkt\n3,c,1,POINT (5 6)\n", path, mode)
    assert (column(path, mine), column(path, "SELECT * FROM log")) == (before, logged)
    assert "c" in column(path, "SELECT * FROM my_view")
    assert_sound(path)


@pytest.mark.parametrize("count", [5, 500])
def test_a_trigger_of_the_users_may_keep_the_index_itself(count):
    def points(keys):
        return csv_text(["fid", "x", "y"], [(key, key % 31, key % 37) for key in keys])

    query(
        load(points(range(1, 1001)), "t.db"),
        "CREATE TRIGGER mine AFTER INSERT ON t BEGIN "
        "INSERT INTO t_rtree VALUES (new.fid, new.x, new.x, new.y, new.y); END",
    )
    load(points(range(1001, 1001 + count)), "t.db", "--append")
    assert column("t.db", "SELECT count(*) FROM t_rtree WHERE minx = id % 31") == [1000 + count]
    assert_sound("t.db")


@pytest.mark.parametrize(
    "schema",
    [
        "(fid INTEGER PRIMARY KEY, x, y) WITHOUT ROWID",
        "(fid INTEGER PRIMARY KEY DESC, x, y)",
        "(fid INTEGER, x, y, PRIMARY KEY (fid DESC)) WITHOUT ROWID",
        "(fid INTEGER PRIMARY KEY, x REAL, y REAL) STRICT",
    ],
)
def test_the_index_of_an_ordinary_table_follows_whatever_kind_of_key(schema):
    rows = ",".join(f"({key * 2}, {key}, 0)" for key in range(100))
    query("t.db", f"CREATE TABLE t {schema}; INSERT INTO t VALUES {rows}")
    spx("index", "t.db", "--x", "x", "--y", "y")
    load("fid,x,y\n4,1,50\n7,2,60\n", "t.db", "--upsert", "--no-verify")
    assert query("t.db", "SELECT id, miny FROM t_rtree WHERE miny > 0 ORDER BY 1") == [
        (4, 50),
        (7, 60),
    ]
    spx("verify", "t.db")
    keys = spx("query", "t.db", "--to", "ids").stdout.split()
    assert list(map(int, keys)) == sorted([7, *range(0, 200, 2)])


def test_a_table_with_no_integer_key_at_all_is_refused():
    query("t.db", "CREATE TABLE t (name TEXT PRIMARY KEY, x, y) WITHOUT ROWID")
    assert "no integer key" in refusal("name\na\n", "t.db", "--append", "--no-geometry")
    assert "no integer key" in spx("index", "t.db", "--x", "x", "--y", "y", status=3).stderr


def test_a_replacement_that_an_index_does_not_fit_is_refused():
    query(load(SHOPS, "t.db"), 'CREATE INDEX by_size ON t ("size")')
    assert "the index 'by_size' does not fit" in refusal("x,y\n1,2\n", "t.db", "--replace")


def test_a_trigger_may_call_the_functions_of_any_geopackage_version():
    path = load('wkt\n"LINESTRING (0 0, 1 1)"\n', "t.gpkg", "--srs", "EPSG:3857")
    query(
        path,
        """CREATE TABLE seen (type, fits, is_point, srid, is_empty, minx, maxx, miny, maxy);
        CREATE TRIGGER mine AFTER INSERT ON t BEGIN INSERT INTO seen VALUES (
            ST_GeometryType(NEW.geom), GPKG_IsAssignable('CURVE', ST_GeometryType(NEW.geom)),
            GPKG_IsAssignable('POINT', ST_GeometryType(NEW.geom)), ST_SRID(NEW.geom),
            ST_IsEmpty(NEW.geom),
            ST_MinX(NEW.geom), ST_MaxX(NEW.geom), ST_MinY(NEW.geom), ST_MaxY(NEW.geom)); END""",
    )
    rows = 'n,wkt\n1,"LINESTRING (2 4, 1 3)"\n2,LINESTRING EMPTY\n3,\n'
    load(rows, path, "--append", "--srs", "EPSG:3857")
    assert query(path, "SELECT * FROM seen") == [
        ("LINESTRING", 1, 0, 3857, 0, 1, 2, 3, 4),
        ("LINESTRING", 1, 0, 3857, 1, None, None, None, None),
        (None,) * 9,
    ]


@pytest.mark.parametrize("name", ["t_rtree", "T_rtree_node"])
def test_a_part_of_an_index_is_no_table_to_replace(name):
    told = refusal(SHOPS, load(SHOPS, "t.db"), "--table", name, "--replace", status=2)
    assert "belongs to the index of 't'" in told


def test_a_constraint_of_the_users_holds():
    query(load(SHOPS, "t.db"), "CREATE UNIQUE INDEX one_name ON t (name)")
    assert "UNIQUE" in refusal("name,wkt\nz,POINT (0 0)\na,POINT (0 0)\n", "t.db", "--append")


def test_the_extent_and_the_count_follow_the_rows():
    totals = (
        "SELECT min_x, min_y, max_x, max_y, feature_count FROM gpkg_contents, gpkg_ogr_contents"
    )
    path = load(SHOPS, "t.gpkg")
    load("wkt\nPOINT (9 -9)\n", path, "--append")
    assert query(path, totals) == [(1, -9, 9, 4, 3)]
    load("fid,wkt\n3,POINT (2 3)\n", path, "--upsert")
    assert query(path, totals) == [(1, 2, 3, 4, 3)]
    assert_valid_geopackage(path)


def test_statistics_cover_a_new_index_and_follow_it():
    query("t.db", "CREATE TABLE mine AS SELECT 1; ANALYZE")
    estimate = "SELECT stat FROM sqlite_stat1 WHERE tbl = 't_rtree_rowid'"
    assert column(load(SHOPS, "t.db"), estimate) == ["2"]
    assert column(load("wkt\nPOINT (0 0)\n", "t.db", "--append"), estimate) == ["3"]


def test_the_receipt_of_an_append_describes_the_whole_table():
    stream = spx("ingest", stdin="wkt\nPOINT (0 0)\n").stdout
    receipt = spx("build", "--append", "--table", "t", "-o", load(SHOPS, "t.db"), stdin=stream)
    assert report("verify", stdin=receipt.stdout)["tables"][0]["rows"] == 3


def test_a_reader_in_wal_mode_keeps_its_snapshot_and_holds_nothing_up():
    query(load(SHOPS, "t.db"), "PRAGMA journal_mode = WAL")
    with connect("t.db") as reader:
        reader.execute("BEGIN; SELECT count(*) FROM t").fetchall()
        load("wkt\nPOINT (0 0)\n", "t.db", "--append", "--lock-timeout", 0)
        spx("index", "t.db", "--lock-timeout", 0)
        count = "SELECT count(*) FROM t_rtree"
        assert reader.execute(f"{count}; COMMIT; {count}").fetchall() == [(2,), (3,)]
    assert column("t.db", "PRAGMA journal_mode") == ["wal"]
