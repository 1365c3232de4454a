"""The gpkg layout in each of its versions, and its triggers at work."""

import pyogrio
import pytest
from command import load, spx
from databases import SQLITES, assert_sound, column, connect, query
from generated import lines_csv, random_boxes
from peers import assert_valid_geopackage, gdal
from spatial_sql import add_functions, geopackage_blob

BEFORE_1_4 = "delete insert update1 update2 update3 update4"
FROM_1_4 = "delete insert update2 update4 update5 update6 update7"

TABLE = "fid,name,wkt\n1,placed,POINT (1 2)\n2,nowhere,\n3,empty,POINT EMPTY\n"
OLD, NEW = (1, 1, 2, 2), (7, 7, 8, 8)


@pytest.mark.parametrize(
    ("options", "version", "triggers"),
    [
        ((), 10300, BEFORE_1_4),
        (("--gpkg-version", "1.2"), 10201, BEFORE_1_4),
        (("--gpkg-version", "1.3"), 10300, BEFORE_1_4),
        (("--gpkg-version", "1.4"), 10400, FROM_1_4),
    ],
)
def test_a_version_has_its_number_and_its_triggers(options, version, triggers):
    path = load(TABLE, "t.gpkg", *options)
    names = "SELECT name FROM sqlite_master WHERE type = 'trigger' AND name LIKE 'rtree%'"
    assert sorted(column(path, names)) == [f"rtree_t_geom_{name}" for name in triggers.split()]
    assert column(path, "PRAGMA user_version")[0] // 100 == version // 100
    assert column(path, "PRAGMA application_id") == [int.from_bytes(b"GPKG", "big")]
    assert query(path, "PRAGMA foreign_key_check") == []


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_current_gdal_reads_version_1_4():
    assert pyogrio.read_info(load(TABLE, "t.gpkg", "--gpkg-version", "1.4"))["features"] == 3


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("name,lon,lat\na,1,2\n", ("--gpkg-version", "1.2")),
        ("name,lon,lat\n", ()),
        ("name,size\na,1\n", ("--no-geometry",)),
        ("minx,maxx,miny,maxy\n1,2,3,4\n", ()),
        ('wkt\nPOINT Z (1 2 3)\n"LINESTRING M (1 2 3, 4 5 6)"\n', ()),
    ],
    ids=["version 1.2", "no rows", "no geometry", "boxes", "mixed axes"],
)
def test_gdals_validator_passes(text, options):
    assert_valid_geopackage(load(text, "t.gpkg", *options))


@pytest.mark.parametrize("version", ["1.3", "1.4"])
@pytest.mark.parametrize(
    ("edit", "entries"),
    [
        ("INSERT INTO t (geom) VALUES (:point)", [(1, *OLD), (4, *NEW)]),
        ("INSERT INTO t (geom) VALUES (:empty), (NULL)", [(1, *OLD)]),
        ("UPDATE t SET geom = :point WHERE fid = 1", [(1, *NEW)]),
        ("UPDATE t SET geom = :point WHERE fid > 1", [(1, *OLD), (2, *NEW), (3, *NEW)]),
        ("UPDATE t SET geom = NULL", []),
        ("UPDATE t SET geom = :empty", []),
        ("UPDATE t SET name = 'other'", [(1, *OLD)]),
        ("UPDATE t SET fid = 9 WHERE fid = 1", [(9, *OLD)]),
        ("UPDATE t SET fid = 9, geom = :point WHERE fid = 1", [(9, *NEW)]),
        ("UPDATE t SET fid = 9, geom = NULL WHERE fid = 1", []),
        ("DELETE FROM t WHERE fid < 3", []),
    ],
)
def test_the_triggers_keep_the_index_and_the_count_true(edit, entries, version):
    path = load(TABLE, "t.gpkg", "--gpkg-version", version)
    blobs = {"point": geopackage_blob("POINT (7 8)"), "empty": geopackage_blob("POINT EMPTY")}
    with connect(path) as database:
        add_functions(database)
        database.execute(edit, blobs)
    assert query(path, "SELECT * FROM rtree_t_geom ORDER BY id") == entries
    spx("verify", path)


@pytest.mark.parametrize("sqlite", SQLITES)
def test_the_triggers_of_1_4_allow_an_upsert(sqlite):
    path = load(TABLE, "t.gpkg", "--gpkg-version", "1.4")
    with connect(path, sqlite) as database:
        add_functions(database)
        database.execute(
            "INSERT INTO t (fid, geom) VALUES (1, ?) "
            "ON CONFLICT DO UPDATE SET geom = excluded.geom",
            (geopackage_blob("POINT (7 8)"),),
        )
    assert query(path, "SELECT * FROM rtree_t_geom") == [(1, *NEW)]


def test_the_key_of_a_deleted_row_is_not_given_out_again():
    path = load(TABLE, "t.gpkg")
    with connect(path) as database:
        add_functions(database)
        database.execute("DELETE FROM t; INSERT INTO t (name) VALUES ('new')")
    assert column(path, "SELECT fid FROM t") == [4]


def test_gdal_can_append_to_a_packed_tree():
    path = load(lines_csv(random_boxes(2601)), "t.gpkg")
    gdal("ogr2ogr", "-append", "-unsetFid", path, load(lines_csv(random_boxes(60)), "more.gpkg"))
    assert column(path, "SELECT count(*) FROM rtree_t_geom") == [2661]
    assert_sound(path)
    spx("verify", path)
