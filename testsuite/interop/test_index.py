"""spx index on other programs' files, and on damaged ones."""

import os
import random
import shutil
from pathlib import Path

import pytest
from command import load, report, spx
from databases import assert_sound, column, connect, query
from generated import csv_text, diagonal, keys_meeting, random_boxes
from mishaps import IS_EXHAUSTIVE
from peers import assert_valid_geopackage, gdal
from shared import DATA, expectations, needs_shared
from spatial_sql import add_functions, geopackage_blob
from verdicts import assert_mended, notes

BOXES = random_boxes(300)
WINDOW = (-20, 10, 0, 40)
TRIANGLES = csv_text(
    ["fid", "name", "wkt"],
    [
        (key, f"n{key}", f"POLYGON (({x} {y}, {x + 1} {y}, {x} {y + 1}, {x} {y}))")
        for key, (x, _, y, _) in BOXES.items()
    ],
)
# The options that make each, and its tree.
LAYOUTS = {
    "gpkg": (["--layout", "gpkg"], "rtree_t_geom"),
    "rtree": (["--aux", "name"], "t_rtree"),
    "int32": (["--int32"], "t_rtree"),
    "index-only": (["--index-only"], "t_rtree"),
    "index-only-aux": (["--index-only", "--aux", "name"], "t_rtree"),
    "geopoly": (["--layout", "geopoly"], "t"),
}


def keys_in_window(path, tree):
    met = "maxx >= ? AND minx <= ? AND maxy >= ? AND miny <= ?"
    return column(path, f"SELECT id FROM {tree} WHERE {met} ORDER BY 1", *WINDOW)


def fill(path, schema, rows):
    with connect(path) as database, database:
        database.execute(schema)
        database.executemany(f"INSERT INTO t VALUES ({','.join('?' * len(rows[0]))})", rows)


def gdal_features(path):
    listing = gdal("ogrinfo", "-ro", "-al", "-q", "--config", "CPL_LOG", os.devnull, path)
    assert "OGRFeature" in listing
    return listing


@needs_shared
@pytest.mark.parametrize("file", sorted(path.name for path in DATA.glob("real-gpkg/*.gpkg")))
def test_real_geopackages_pass_afterwards_and_gdal_reads_the_same(file):
    path = shutil.copyfile(DATA / "real-gpkg" / file, file)
    before = gdal_features(path)
    spx("index", path)
    spx("verify", "--deep", path)
    assert gdal_features(path) == before
    rows = [parameter.values[0] for parameter in expectations("real-gpkg")]
    for row in (row for row in rows if row["file"] == file and row["minx"]):
        extent = [float(row[bound]) for bound in ("minx", "miny", "maxx", "maxy")]
        stored = "SELECT min_x, min_y, max_x, max_y FROM gpkg_contents WHERE table_name = ?"
        assert list(query(path, stored, row["layer"])[0]) == pytest.approx(extent, rel=1e-12)
        (name,) = column(
            path, "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", row["layer"]
        )
        count = f'SELECT count(*) FROM "rtree_{row["layer"]}_{name}"'
        assert column(path, count) == [int(row["count_with_geometry"])]


@pytest.mark.parametrize("version", ["1.2", "1.3"])
def test_a_geopackage_without_an_index_gets_one_that_its_triggers_keep(version):
    rows = [(key, diagonal(box)) for key, box in BOXES.items()]
    Path("t.csv").write_text(csv_text(["n", "WKT"], rows))
    gdal("ogr2ogr", "-dsco", f"VERSION={version}", "-lco", "SPATIAL_INDEX=NO", "t.gpkg", "t.csv")
    query("t.gpkg", "UPDATE gpkg_contents SET max_x = 1000")
    spx("index", "t.gpkg")
    assert_valid_geopackage("t.gpkg")
    assert column("t.gpkg", "SELECT max_x FROM gpkg_contents") == [
        max(b[1] for b in BOXES.values())
    ]
    with connect("t.gpkg") as database:
        add_functions(database)
        database.execute("INSERT INTO t (geom) VALUES (?)", (geopackage_blob("POINT (0 9)", 0),))
    assert keys_in_window("t.gpkg", "rtree_t_geom") == [*keys_meeting(BOXES, WINDOW), 301]


@pytest.mark.parametrize(
    "module", ["rtree(id, a, b, +name)", "rtree_i32(id, a, b, c, d, e, f, +name, +size)"]
)
def test_an_rtree_that_sqlite_grew_is_repacked_with_its_auxiliary_columns(module):
    bounds = module.count(",") - module.count("+")
    rows = [
        (key, *box, *[f"n{key}", b"\0"][: module.count("+")])
        for key, box in random_boxes(1020, bounds // 2).items()
    ]
    fill("t.db", f"CREATE VIRTUAL TABLE t USING {module}", rows)
    before = query("t.db", "SELECT * FROM t ORDER BY id")
    spx("index", "t.db")
    assert query("t.db", "SELECT * FROM t ORDER BY id") == before
    assert column("t.db", "SELECT count(*) FROM t_node") == [1020 // 51 + 1]
    assert_sound("t.db")


def test_a_real_geopoly_table_is_repacked():
    rows = [(str([[x, y], [x + 1, y], [x, y + 1], [x, y]]), k) for k, (x, _, y, _) in BOXES.items()]
    fill("t.db", "CREATE VIRTUAL TABLE t USING geopoly(name)", rows)
    found = "SELECT rowid, * FROM t WHERE geopoly_overlap(_shape, geopoly_regular(0, 0, 40, 5))"
    before = sorted(query("t.db", found))
    spx("index", "t.db")
    assert sorted(query("t.db", found)) == before != []
    assert column("t.db", "SELECT count(*) FROM t_node") == [7]


@pytest.mark.parametrize(
    ("options", "corners"),
    [
        (["--x", "minx", "--y", "miny"], (0, 0, 2, 2)),
        (["--box", "minx,maxx,miny,maxy"], (0, 1, 2, 3)),
        (["--geometry", "line"], (0, 1, 2, 3)),
    ],
)
def test_an_ordinary_table_is_indexed_from_its_columns_and_again_without_them(options, corners):
    rows = [(key, *box, diagonal(box)) for key, box in BOXES.items()] + [(999, *[None] * 5)]
    fill("t.db", "CREATE TABLE t (k INTEGER PRIMARY KEY, minx, maxx, miny, maxy, line)", rows)
    spx("index", "t.db", *options)
    keys = keys_meeting({key: [box[i] for i in corners] for key, box in BOXES.items()}, WINDOW)
    assert keys_in_window("t.db", "t_rtree") == keys
    query("t.db", "DELETE FROM t WHERE k = ?", keys[0])
    spx("verify", "t.db", status=1)
    spx("index", "t.db")
    assert (keys_in_window("t.db", "t_rtree"), notes("t.db", "--deep")) == (keys[1:], [])


def test_no_trigger_or_view_of_the_file_is_run():
    forever = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n"
    query(
        load(TRIANGLES, "t.gpkg"),
        f"DROP TABLE rtree_t_geom_parent; CREATE VIEW rtree_t_geom_parent AS {forever};"
        f"CREATE TRIGGER a AFTER UPDATE ON gpkg_contents BEGIN {forever}; END;"
        "CREATE TRIGGER b AFTER DELETE ON rtree_t_geom_node BEGIN DELETE FROM t; END",
    )
    spx("index", "t.gpkg")
    assert report("verify", "t.gpkg")["tables"][0]["entries"] == len(BOXES)


def assert_refused(path, message):
    before = Path(path).read_bytes()
    assert message in spx("index", path, status=3).stderr
    assert (os.listdir(), Path(path).read_bytes()) == ([path], before)


def test_an_index_alone_that_has_lost_a_box_is_refused():
    query(load(TRIANGLES, "t.db", "--index-only"), "DELETE FROM t_rtree_node WHERE nodeno = 3")
    assert_refused("t.db", "there is no table to rebuild it from")


def test_a_file_with_a_damaged_page_is_refused():
    query(load(TRIANGLES, "t.db"), "CREATE TABLE last AS SELECT 1")
    Path("t.db").write_bytes(Path("t.db").read_bytes()[:-4096] + bytes(4096))
    assert_refused("t.db", "the file itself is damaged")


def damage_tree(path, tree, seeded):
    """Through SQL, so that the file's pages stay sound."""
    node, other, key = seeded.randint(1, 7), seeded.randint(0, 9), seeded.randint(1, 300)
    blob = bytearray(*column(path, f"SELECT data FROM {tree}_node WHERE nodeno = ?", node))
    blob[seeded.choice([1, 3, 11, 35, seeded.randrange(150)])] = seeded.choice([0, 1, 2, 5, 255])
    shadow = seeded.choice(["node", "rowid", "parent"])
    changes = [
        *[f"UPDATE {tree}_node SET data = x'{blob.hex()}' WHERE nodeno = {node}"] * 8,
        f"UPDATE {tree}_node SET data = substr(data, 1, {key * 4}) WHERE nodeno = {node}",
        f"REPLACE INTO {tree}_node SELECT {other}, data FROM {tree}_node WHERE nodeno = {node}",
        f"DELETE FROM {tree}_{shadow} WHERE rowid = {node}",
        f"REPLACE INTO {tree}_parent VALUES ({node}, {other})",
        f"UPDATE {tree}_rowid SET nodeno = {other or 'NULL'} WHERE rowid = {key}",
        f"DROP TABLE {tree}_{shadow}",
    ]
    query(path, "PRAGMA synchronous = OFF;" + seeded.choice(changes))


def damage_bytes(path, _, seeded):
    data = bytearray(path.read_bytes())
    for _ in range(seeded.randint(1, 4)):
        page = seeded.randrange(0, len(data), 4096)
        data[page + seeded.randrange(seeded.choice([16, 200, 4096]))] = seeded.randrange(256)
    path.write_bytes(data)


@pytest.mark.parametrize("damage", [damage_tree, damage_bytes])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_seeded_damage_is_mended_as_verify_says_or_else_refused(layout, damage):
    options, tree = LAYOUTS[layout]
    path = load(TRIANGLES, "t.db", *options)
    sound, statuses = path.read_bytes(), set()
    for seed in range(300 if IS_EXHAUSTIVE else 12):
        print("seed", seed)
        path.write_bytes(sound)
        damage(path, tree, random.Random(f"{layout} {seed}"))
        damaged = path.read_bytes()
        verified = spx("verify", path, status=None).returncode
        assert verified in (0, 1, 3)
        if verified == 1 and damage is damage_tree:
            assert_mended(path, report("verify", path, status=1))
        indexed = spx("index", path, status=None).returncode
        is_read_only = damaged[18] > 2  # a write version that SQLite does not know
        assert indexed in ((2, 3, 4) if is_read_only else (0, 2, 3))
        if indexed:
            assert path.read_bytes() == damaged
        elif damage is damage_tree:
            spx("verify", "--deep", path)
        statuses.add(verified)
    assert 1 in statuses


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "there is no spatial table to index"),
        (["--x", "east", "--y", "b"], "not just one table has a column 'east'"),
        (["--x", "a", "--y", "north"], "has no column 'north'; it has 'a', 'b', 'c'"),
        (["--box", "a,b,c"], "--box takes a minimum and a maximum"),
        (["--table", "u", "--box", "a,b"], "has no ordinary table 'u'"),
        (["--box", "a,b", "--geometry", "c"], "give one of"),
        (["--int32"], "are for a new index of an ordinary table"),
    ],
)
def test_a_request_that_cannot_be_met_says_why_and_changes_nothing(options, message):
    fill("t.db", "CREATE TABLE t (id INTEGER PRIMARY KEY, a, b, c)", [(1, 2, 3, 4)])
    before = Path("t.db").read_bytes()
    assert message in spx("index", "t.db", *options, status=2).stderr
    assert Path("t.db").read_bytes() == before
