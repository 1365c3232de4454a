"""Each way in which rows, index and GeoPackage metadata can disagree."""

import struct

import pytest
from command import load
from databases import column, connect, query
from spatial_sql import add_functions, geopackage_blob
from verdicts import faults, notes

TABLE = "fid,name,wkt\n1,a,POINT (1 2)\n2,b,POINT (3 4)\n3,c,POINT (5 6)\n4,d,\n"
PAGE_SIZE = 4096


def edited(sql, *parameters, version="1.3"):
    path = load(TABLE, "t.gpkg", "--gpkg-version", version)
    with connect(path) as database:
        add_functions(database)
        database.execute(sql, parameters)
    return path


def with_trigger_changed(suffix, old, new, version):
    path, name = edited("", version=version), f"rtree_t_geom_{suffix}"
    (sql,) = column(path, "SELECT sql FROM sqlite_master WHERE name = ?", name)
    assert old in sql
    query(path, f"DROP TRIGGER {name}; {sql.replace(old, new)}")
    return path


def drop_triggers(path):
    names = "SELECT name FROM sqlite_master WHERE type = 'trigger' AND name LIKE 'rtree%'"
    query(path, "".join(f"DROP TRIGGER {name};" for name in column(path, names)))
    return path


@pytest.mark.parametrize(("ending", "index"), [("gpkg", "rtree_t_geom"), ("db", "t_rtree")])
@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("DELETE FROM {} WHERE id = 2", "entry-missing: id 2 has no index entry"),
        (
            "INSERT INTO {} VALUES (-1, 0, 0, 0, 0)",
            "entry-stray: id -1 has an index entry, in node 1, but no row",
        ),
        (
            "INSERT INTO {} VALUES (9, 0, 0, 0, 0)",
            "entry-stray: id 9 has an index entry, in node 1, but no row",
        ),
        (
            "INSERT INTO {} VALUES (4, 0, 0, 0, 0)",
            "entry-stray: id 4 has an index entry, in node 1, but its geometry is null or empty",
        ),
        (
            "UPDATE {} SET miny = 3, maxy = 3.5 WHERE id = 2",
            "entry-too-small: id 2: its index entry, in node 1, is [3, 3] x [3, 3.5], which does "
            "not enclose [3, 3] x [4, 4]",
        ),
    ],
)
def test_an_entry_that_does_not_match_its_row(damage, fault, ending, index):
    path = load(TABLE, f"t.{ending}")
    query(path, damage.format(index))
    assert faults(path) == [fault]


def test_an_entry_one_float_too_small():
    path = load("x,y\n0.1,0\n", "t.db")
    query(path, "UPDATE t_rtree SET maxx = minx")
    assert faults(path)[0].startswith("entry-too-small: id 1: ")


@pytest.mark.parametrize(
    ("value", "reason"),
    [("'POINT (3 4)'", "it is not a blob"), ("substr(geom, 1, 12)", "WKB")],
)
def test_a_geometry_that_cannot_be_read(value, reason):
    path = load(TABLE, "t.db")
    query(path, f"UPDATE t SET geom = {value} WHERE fid = 2")
    (fault,) = faults(path)
    assert fault.startswith("geometry: id 2: its geometry cannot be read: ")
    assert reason in fault


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ("high = 'x'", "geometry: id 1: its geometry cannot be read: 'high' is not a number"),
        ("high = 0", "geometry: id 1: its geometry cannot be read: 'low' is above 'high'"),
        (
            "high = 3",
            "entry-too-small: id 1: its index entry, in node 1, is [1, 2], which does not "
            "enclose [1, 3]",
        ),
    ],
)
def test_the_bounds_of_a_table_of_boxes_are_checked(change, fault):
    path = load("low,high\n1,2\n", "t.db", "--box", "low,high")
    query(path, f"UPDATE t SET {change}")
    assert faults(path) == [fault]


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (
            "DELETE FROM gpkg_extensions",
            "extension-row: gpkg_extensions has no gpkg_rtree_index row for the column 'geom'",
        ),
        (
            "DROP TABLE gpkg_extensions",
            "extension-row: gpkg_extensions has no gpkg_rtree_index row for the column 'geom'",
        ),
        (
            "UPDATE gpkg_extensions SET scope = 'read-write'",
            "extension-row: the gpkg_rtree_index row of gpkg_extensions has the scope "
            "'read-write', not 'write-only'",
        ),
        (
            "UPDATE gpkg_ogr_contents SET feature_count = 99",
            "feature-count: the feature count in gpkg_ogr_contents is 99, and the table has 4 rows",
        ),
        (
            "DROP TRIGGER rtree_t_geom_update1",
            "trigger: the trigger rtree_t_geom_update1 is missing; "
            "a GeoPackage before 1.4 needs it",
        ),
        (
            "CREATE TRIGGER rtree_t_geom_update6 AFTER UPDATE ON t BEGIN SELECT 1; END",
            "trigger: the trigger rtree_t_geom_update6 has no place in a GeoPackage before 1.4",
        ),
        (
            "DELETE FROM gpkg_geometry_columns",
            "damaged-database: gpkg_contents says that the table has features, but "
            "gpkg_geometry_columns has no row for it",
        ),
        (
            "DROP TABLE gpkg_spatial_ref_sys",
            "damaged-database: t.gpkg: the table gpkg_spatial_ref_sys is missing",
        ),
    ],
)
def test_a_broken_rule_of_geopackage(damage, fault):
    assert faults(edited(damage)) == [fault]


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (
            "DROP TRIGGER rtree_t_geom_update7",
            "the trigger rtree_t_geom_update7 is missing; a GeoPackage from 1.4 on needs it",
        ),
        (
            "CREATE TRIGGER rtree_t_geom_update1 AFTER UPDATE ON t BEGIN SELECT 1; END",
            "the trigger rtree_t_geom_update1 has no place in a GeoPackage from 1.4 on",
        ),
    ],
)
def test_version_1_4_has_triggers_of_its_own(damage, fault):
    assert faults(edited(damage, version="1.4")) == [f"trigger: {fault}"]


def test_a_trigger_that_differs_from_the_standards():
    assert faults(with_trigger_changed("insert", "ST_MaxY", "ST_MinY", "1.3")) == [
        "trigger: the trigger rtree_t_geom_insert is not the one in the standard"
    ]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"', ""),
        ('"geom"', "[GEOM]"),
        (" ", " /* a gap */\n\t"),
        ("NOTNULL", "IS NOT NULL"),
        ("!=", "<>"),
        (" WHEN ", " FOR EACH ROW WHEN "),
        (" = ", " == "),
    ],
)
def test_a_trigger_may_be_spelled_in_another_way(old, new):
    assert notes(with_trigger_changed("update3", old, new, "1.3")) == []


FAULTY_UPDATE3 = (
    "the trigger rtree_t_geom_update3 is the faulty one of GeoPackage 1.2.0 and before, which "
    "misses a change of key"
)


def with_faulty_update3(user_version):
    path = with_trigger_changed("update3", "AFTER UPDATE", "AFTER UPDATE OF geom", "1.2")
    query(path, f"PRAGMA user_version = {user_version}")
    return path


def test_the_faulty_update3_is_a_fault_from_1_2_1():
    assert faults(with_faulty_update3(10201)) == [f"trigger: {FAULTY_UPDATE3}"]


def test_the_faulty_update3_is_a_note_where_the_standard_had_it():
    assert notes(with_faulty_update3(10200)) == [f"old-update3: {FAULTY_UPDATE3}"]


def test_an_index_under_another_name():
    assert faults(drop_triggers(edited("ALTER TABLE rtree_t_geom RENAME TO other"))) == [
        "index-name: gpkg_extensions declares an index, but there is no R*Tree called rtree_t_geom"
    ]


def test_an_index_with_other_columns():
    path = edited(
        "CREATE TEMP TABLE old AS SELECT * FROM rtree_t_geom; DROP TABLE rtree_t_geom;"
        "CREATE VIRTUAL TABLE rtree_t_geom USING rtree(id, x0, x1, y0, y1);"
        "INSERT INTO rtree_t_geom SELECT * FROM old"
    )
    assert faults(path) == [
        "index-sql: the virtual table is not the standard's CREATE VIRTUAL TABLE "
        '"rtree_t_geom" USING rtree(id, minx, maxx, miny, maxy)'
    ]


def test_triggers_that_outlive_their_index():
    assert faults(edited("DROP TABLE rtree_t_geom; DELETE FROM gpkg_extensions"))[0] == (
        "trigger: the trigger rtree_t_geom_insert is left from an index that is gone, and makes "
        "edits fail"
    )


def test_having_no_index_is_a_note():
    path = drop_triggers(edited("DROP TABLE rtree_t_geom; DELETE FROM gpkg_extensions"))
    assert notes(path) == ["no-index: the table has no spatial index"]


@pytest.mark.parametrize("max_x", [4, 0], ids=["too small", "inside out"])
def test_a_stale_extent_is_a_note(max_x):
    assert notes(edited("UPDATE gpkg_contents SET max_x = ?", max_x)) == [
        f"stale-extent: the extent in gpkg_contents is [1, {max_x}] x [2, 6], and the features "
        "lie in [1, 5] x [2, 6]"
    ]


@pytest.mark.parametrize(
    "omission",
    [
        "UPDATE gpkg_contents SET min_x = NULL, max_x = NULL, min_y = NULL, max_y = NULL",
        "UPDATE gpkg_ogr_contents SET feature_count = NULL",
        "DROP TABLE gpkg_ogr_contents",
    ],
)
def test_the_stored_totals_are_optional(omission):
    assert notes(edited(omission)) == []


@pytest.mark.parametrize(
    ("flags", "envelope", "complaint"),
    [
        (0x11, b"", "calls it empty"),
        (0x03, struct.pack("<4d", 0, 1, 0, 1), "has an envelope that does not enclose it"),
    ],
)
def test_a_blob_whose_header_is_wrong_is_a_note(flags, envelope, complaint):
    blob = geopackage_blob("POINT (3 4)")
    blob = blob[:3] + bytes([flags]) + blob[4:8] + envelope + blob[8:]
    assert notes(edited("UPDATE t SET geom = ? WHERE fid = 2", blob)) == [
        f"blob-header: id 2: the header of its geometry {complaint}"
    ]


def with_page_wiped(table):
    path = load(TABLE, "t.db")
    query(path, "CREATE TABLE bystander AS SELECT 1")
    (page,) = column(path, "SELECT rootpage FROM sqlite_master WHERE name = ?", table)
    with path.open("r+b") as file:
        file.seek((page - 1) * PAGE_SIZE)
        file.write(bytes(PAGE_SIZE))
    return path


@pytest.mark.parametrize("table", ["t", "t_rtree_node", "t_rtree_rowid", "geometry_columns"])
def test_a_page_that_sqlite_cannot_read(table):
    (fault,) = faults(with_page_wiped(table))
    assert fault.startswith("damaged-database: t.db: ")
    assert "malformed" in fault


def test_a_file_that_is_cut_short():
    path = load(TABLE, "t.db")
    path.write_bytes(path.read_bytes()[: 2 * PAGE_SIZE])
    assert faults(path)[0].startswith("damaged-database: t.db: ")


def test_only_deep_finds_damage_to_another_table():
    path = with_page_wiped("bystander")
    assert notes(path) == []
    assert faults(path, "--deep")[0].startswith("integrity-check: integrity_check: ")


def test_deep_passes_on_what_integrity_check_says():
    path = edited(
        "CREATE TABLE lost (n); PRAGMA writable_schema = ON;"
        "DELETE FROM sqlite_master WHERE name = 'lost'"
    )
    (last_page,) = column(path, "PRAGMA page_count")
    found = faults(path, "--deep")[0]
    assert found.startswith(f"integrity-check: integrity_check: Page {last_page}")
    assert found.endswith("never used")
