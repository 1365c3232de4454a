"""How the columns, keys and options of new rows are fitted to a table that exists, or refused."""

import pytest
from command import load, refusal
from databases import assert_sound, column, query
from verdicts import notes

SHOPS = "fid,name,size,wkt\n1,a,10,POINT (1 2)\n2,b,20,POINT (3 4)\n"
TRIANGLE = '"POLYGON ((0 0, 1 0, 0 1, 0 0))"'
TWO_PARTS = '"MULTIPOLYGON (((2 0, 3 0, 2 1, 2 0)), ((4 0, 5 0, 4 1, 4 0)))"'
in_both_layouts = pytest.mark.parametrize("path", ["t.gpkg", "t.db"])


@in_both_layouts
def test_columns_match_by_name_and_new_ones_are_added(path):
    load(SHOPS, path)
    load("wkt,colour,SIZE\nPOINT (5 6),red,30\n", path, "--append")
    assert query(path, "SELECT fid, name, size, colour FROM t") == [
        (1, "a", 10, None),
        (2, "b", 20, None),
        (3, None, 30, "red"),
    ]


@in_both_layouts
def test_an_upsert_leaves_the_columns_that_the_input_lacks(path):
    load(SHOPS, path)
    load("fid,size\n2,25\n", path, "--upsert", "--no-geometry")
    assert query(path, "SELECT fid, name, size, geom NOTNULL FROM t") == [
        (1, "a", 10, 1),
        (2, "b", 25, 1),
    ]


def test_an_upsert_needs_a_required_column_only_for_new_rows():
    query("t.db", "CREATE TABLE t (fid INTEGER PRIMARY KEY, name TEXT NOT NULL, size INT)")
    query("t.db", "INSERT INTO t VALUES (1, 'a', 10)")
    load("fid,size\n1,15\n", "t.db", "--upsert", "--no-geometry", "--no-verify")
    assert query("t.db", "SELECT * FROM t") == [(1, "a", 15)]
    assert "NOT NULL" in refusal("fid,size\n2,20\n", "t.db", "--upsert", "--no-geometry")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("fid,wkt\n2,POINT (0 0)\n", ["--append"], "has the key 2 already"),
        ("wkt\nPOINT (0 0)\n", ["--upsert"], "they have none"),
        ("size,wkt\nbig,POINT (0 0)\n", ["--append"], "its column 'size' is INTEGER"),
        ("size,wkt\n1.5,POINT (0 0)\n", ["--append"], "its column 'size' is INTEGER"),
        ('new,wkt\n1,"LINESTRING (0 0, 1 1)"\n', ["--append"], "there is a LINESTRING"),
        ("wkt\nPOINT Z (0 0 1)\n", ["--append"], "have no Z"),
        ("wkt\nPOINT (0 0)\n", ["--append", "--srs", "EPSG:4326"], "its reference system is"),
        ("a,b\n1,2\n", ["--append", "--box", "a,b"], "it has 2 dimensions"),
    ],
)
@in_both_layouts
def test_a_clash_is_refused_before_anything_changes(text, options, message, path):
    assert message in refusal(text, load(SHOPS, path), *options).replace("BIGINT", "INTEGER")


@pytest.mark.parametrize("name", ["colour", 'a "b", c)'])
def test_a_geopoly_table_gains_a_column_that_the_real_module_reads_and_writes(name):
    load(f"fid,size,wkt\n1,10,{TRIANGLE}\n", "t.db", "--layout", "geopoly")
    quoted = '"' + name.replace('"', '""') + '"'
    load(f"{quoted},wkt\nred,{TRIANGLE}\n", "t.db", "--append")
    assert query("t.db", f"SELECT feature, size, {quoted} FROM t") == [
        (1, 10, None),
        (2, None, "red"),
    ]
    query("t.db", f"UPDATE t SET {quoted} = 'blue' WHERE feature = 1")
    assert column("t.db", f"SELECT {quoted} FROM t") == ["blue", "red"]
    assert notes("t.db", "--deep") == []


def test_a_full_geopoly_table_gains_none():
    header = ",".join(f"c{i}" for i in range(98))
    load(f"{header},wkt\n{'1,' * 98}{TRIANGLE}\n", "t.db", "--layout", "geopoly")
    assert "no room for the column 'more'" in refusal(
        f"more,wkt\n1,{TRIANGLE}\n", "t.db", "--append"
    )


def test_the_new_parts_of_a_feature_keep_the_columns_that_the_input_lacks():
    rows = f"fid,name,size,wkt\n1,a,10,{TRIANGLE}\n2,b,20,{TRIANGLE}\n"
    load(rows, "t.db", "--layout", "geopoly")
    load(f"fid,size,wkt\n2,25,{TWO_PARTS}\n3,30,{TRIANGLE}\n", "t.db", "--upsert")
    assert query("t.db", "SELECT feature, name, size FROM t ORDER BY 1") == [
        (1, "a", 10),
        (2, "b", 25),
        (2, "b", 25),
        (3, None, 30),
    ]
    assert_sound("t.db")


@pytest.mark.parametrize(("layout", "key"), [("rtree", "fid"), ("geopoly", "feature")])
def test_a_column_that_is_no_key_of_the_old_rows_is_none_of_the_new(layout, key):
    load(f"id,wkt\n7,{TRIANGLE}\n5,{TRIANGLE}\n", "t.db", "--layout", layout, "--id", "none")
    more = f"id,wkt\n1,{TRIANGLE}\n"
    told = refusal(more, "t.db", "--upsert", "--id", "id")
    assert "'id' is the key of the new rows, but not of those in 't'" in told
    load(more, "t.db", "--append")
    assert query("t.db", f"SELECT {key}, id FROM t") == [(1, 7), (2, 5), (3, 1)]


@pytest.mark.parametrize(
    ("declared", "cell", "stored"),
    [
        ("DOUBLE PRECISION", "1.5", 1.5),
        ("DOUBLE PRECISION", "9007199254740993", None),
        ("DECIMAL(5,2)", "1.5", 1.5),
        ("NUMERIC", "04101", None),
        ("VARCHAR(9)", "1.50", "1.50"),
        ("", "04101", "04101"),
    ],
)
def test_no_value_is_changed_by_the_affinity_of_its_column(declared, cell, stored):
    query("t.db", f"CREATE TABLE t (fid INTEGER PRIMARY KEY, v {declared})")
    arguments = (f"v\n{cell}\n", "t.db", "--append", "--no-geometry", "--no-verify")
    if stored is None:
        assert "which that would change" in refusal(*arguments)
    else:
        load(*arguments)
        assert column("t.db", "SELECT v FROM t") == [stored]


@pytest.mark.parametrize(
    "option", [["--layout", "geopoly"], ["--index-only"], ["--int32"], ["--aux", "name"]]
)
def test_an_option_cannot_change_the_layout(option):
    told = refusal(SHOPS, load(SHOPS, "t.db"), "--upsert", *option, status=2)
    assert f"is in the rtree layout, and not as {option[0]} has it" in told
