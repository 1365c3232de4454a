"""The extension's virtual table, beside the real geopoly and beside an ordinary table."""

import json
import shutil
from random import Random

import apsw
import pytest
from command import load
from extension import (
    SQL_ERRORS,
    assert_tree_is_sound,
    blob,
    ours,
    ours_in_apsw,
    real,
    rows,
    square,
    star,
    value,
)

CREATE = "CREATE VIRTUAL TABLE t USING geopoly(a, b)"
EVERYTHING = "SELECT rowid, * FROM t ORDER BY 1"
WORLD = square(-1000, -1000, 9000)


@pytest.fixture(params=[ours, ours_in_apsw])
def host(request):
    return request.param


def filled(database, count):
    """Row n is a square at (n, 0), and its `a` is n. Small pages make a deep tree."""
    for sql in ["PRAGMA page_size = 512", "PRAGMA synchronous = OFF", CREATE, "BEGIN"]:
        rows(database, sql)
    for n in range(1, count + 1):
        rows(database, "INSERT INTO t (_shape, a) VALUES (?, ?)", square(n, 0), n)
    rows(database, "COMMIT")
    return database


def found(database, shape=WORLD):
    sql = "SELECT rowid FROM t WHERE geopoly_overlap(_shape, ?) ORDER BY 1"
    return [rowid for (rowid,) in rows(database, sql, shape)]


@pytest.mark.parametrize("page_size", [512, 1024, 4096, 65536])
@pytest.mark.parametrize("table", ["t USING geopoly", '"a ""b" USING geopoly(x INTEGER, "y z")'])
def test_a_new_table_is_as_the_real_one_makes_it(host, page_size, table):
    def made_by(database):
        rows(database, f"PRAGMA page_size = {page_size}")
        rows(database, f"CREATE VIRTUAL TABLE {table}")
        name = table.split(" USING")[0].strip('"')
        return [
            rows(database, "SELECT * FROM sqlite_master"),
            rows(database, f'SELECT * FROM "{name}_node"'),
            rows(database, f'PRAGMA table_info("{name}")'),
        ]

    assert made_by(host()) == made_by(real())


def random_edit(random):
    rowid, shape = random.randint(-50, 900), blob(star(random, 2), random.choice("<>"))
    near = blob(star(random, 6))
    return random.choice(
        [
            *[("INSERT OR IGNORE INTO t (rowid, _shape, a) VALUES (?, ?, 'i')", rowid, shape)] * 3,
            *[("REPLACE INTO t (rowid, _shape, b) VALUES (?, ?, 1.5)", rowid, shape)] * 3,
            ("INSERT INTO t VALUES (geopoly_json(?), x'00', NULL)", square(rowid % 99, 7)),
            ("UPDATE t SET _shape = ? WHERE rowid = ?", shape, rowid),
            ("UPDATE OR REPLACE t SET rowid = -rowid, _shape = ? WHERE rowid = ?", shape, rowid),
            ("UPDATE t SET a = ? WHERE geopoly_overlap(_shape, ?)", rowid, near),
            ("DELETE FROM t WHERE geopoly_within(_shape, ?)", near),
            ("DELETE FROM t WHERE rowid = ?", rowid),
        ]
    )


@pytest.mark.parametrize("page_size", [512, 4096])
def test_the_real_one_and_the_extension_take_turns_at_a_table(host, page_size):
    random, expected = Random(page_size), real()
    rows(expected, CREATE)
    host("t.db").execute(f"PRAGMA page_size = {page_size}").execute(CREATE)
    for turn in range(8):
        editor, reader = (host("t.db"), real("t.db"))[:: -1 if turn % 2 else 1]
        rows(editor, "BEGIN")
        edits = [random_edit(random) for _ in range(500)]
        for edit in [*edits, (f"DELETE FROM t WHERE {turn} IN (4, 5) AND rowid % 20",)]:
            rows(editor, *edit)
            rows(expected, *edit)
        rows(editor, "COMMIT")
        assert_tree_is_sound(editor)
        assert rows(reader, EVERYTHING) == rows(expected, EVERYTHING)
        for function in ["overlap", "within"] * 15:
            sql = f"SELECT rowid, * FROM t WHERE geopoly_{function}(_shape, ?) ORDER BY 1"
            shape = blob(star(random, random.uniform(1, 60)))
            assert rows(reader, sql, shape) == rows(expected, sql, shape)
    rows(editor, "DELETE FROM t")
    assert rows(reader, "SELECT count(*) FROM t_node") == [(1,)]


def outcome(database, sql):
    try:
        return rows(database, sql)
    except SQL_ERRORS as error:
        return str(error).split(":")[0]


@pytest.mark.parametrize("mode", ["ROLLBACK", "ABORT", "FAIL", "IGNORE", "REPLACE"])
@pytest.mark.parametrize(
    "statement",
    [
        "INSERT OR {} INTO t (rowid, _shape, a) SELECT value, geopoly_regular(value, 9, 1, 4), 0"
        " FROM json_each('[70, 3, 80]')",
        "UPDATE OR {} t SET rowid = iif(rowid = 5, 9, -rowid) WHERE rowid BETWEEN 4 AND 6",
    ],
)
def test_conflicts_end_as_in_an_ordinary_table(host, mode, statement):
    def after(database):
        steps = ["BEGIN", "DELETE FROM t WHERE rowid = 1", statement.format(mode), "COMMIT"]
        return [outcome(database, sql) for sql in [*steps, EVERYTHING]]

    database, plain = filled(host(), 40), host()
    rows(plain, "CREATE TABLE t (_shape, a, b)")
    plain.executemany(
        "INSERT INTO t (rowid, _shape, a, b) VALUES (?, ?, ?, ?)", rows(database, EVERYTHING)
    )
    assert after(database) == after(plain)
    assert_tree_is_sound(database)


@pytest.mark.parametrize(
    "shape", [None, 5, "", "junk", "[[0,0],[1,0],[1,1]]", bytes(28), square(float("nan"), 0)]
)
def test_what_is_no_polygon_is_refused_and_finds_nothing(host, shape):
    database = filled(host(), 3)
    before = rows(database, EVERYTHING)
    rows(database, "BEGIN")
    for sql in ["REPLACE INTO t (rowid, _shape) VALUES (2, ?)", "UPDATE t SET _shape = ?"]:
        with pytest.raises(SQL_ERRORS, match="_shape does not contain a valid polygon"):
            rows(database, sql, shape)
    assert rows(database, EVERYTHING) == before
    assert found(database, shape) == []


def test_junk_that_the_real_one_stored_can_be_annotated_mended_and_deleted(host):
    filled(real("t.db"), 1).execute("INSERT INTO t (_shape) VALUES ('junk'), ('more')")
    database = host("t.db")
    rows(database, "UPDATE t SET b = 'seen'")
    assert found(database) == [1]
    rows(database, "UPDATE t SET _shape = ? WHERE rowid = 2", square(7, 7))
    rows(database, "DELETE FROM t WHERE rowid = 3")
    assert rows(database, "SELECT rowid, b FROM t") == [(1, "seen"), (2, "seen")]
    assert_tree_is_sound(database)


def test_endless_shapes_are_found(host):
    database = filled(host(), 100)
    for _ in range(60):
        rows(database, "INSERT INTO t (_shape) VALUES ('[[0,5],[1e39,5],[0,1e39],[0,5]]')")
    assert found(database, square(1e30, 1e30, 1e29)) == list(range(101, 161))
    assert_tree_is_sound(database)


def test_a_rowid_is_looked_up_as_in_an_ordinary_table(host):
    database = filled(host(), 20)
    for key, expected in [(3, [3]), (3.0, [3]), ("3", [3]), ("1e1", [10]), (3.5, []), (None, [])]:
        assert [a for (a,) in rows(database, "SELECT a FROM t WHERE rowid = ?", key)] == expected
    assert rows(database, "SELECT a FROM t WHERE rowid IN (2, 99, 7)") == [(2,), (7,)]
    with pytest.raises(SQL_ERRORS, match="rowid cannot be NULL"):
        rows(database, "UPDATE t SET rowid = NULL")


def test_the_last_rowid_and_the_count_of_changes_are_the_users(host):
    database = filled(host(), 200)
    rows(database, "UPDATE t SET _shape = geopoly_xform(_shape, 0, 1, 1, 0, 0, 0) WHERE a <= 150")
    assert rows(database, "SELECT last_insert_rowid(), changes()") == [(200, 150)]


def test_searches_read_only_their_part_of_the_table(host):
    database = filled(host(), 2000)
    steps = []
    database.set_progress_handler(lambda: bool(steps.append(1)), 1)
    near = "'[[4.5,-1],[7.5,-1],[7.5,2],[4.5,2],[4.5,-1]]'"
    for sql, expected in [
        (f"SELECT sum(a) FROM t WHERE geopoly_overlap(_shape, {near})", 4 + 5 + 6 + 7),
        (f"SELECT sum(a) FROM t WHERE b ISNULL AND GEOPOLY_WITHIN(_shape, {near})", 5 + 6),
        ("SELECT a FROM t WHERE rowid = 1234", 1234),
        ("SELECT q.a FROM t q, t p WHERE p.rowid = 9 AND geopoly_within(q._shape, p._shape)", 9),
        ("SELECT 1 FROM t WHERE geopoly_overlap(_shape, geopoly_regular(0,0,1e4,4)) LIMIT 1", 1),
    ]:
        steps.clear()
        assert value(database, sql) == expected
        assert len(steps) < 500, sql


def test_transactions_and_savepoints_take_back_tree_and_rows(host):
    database = filled(host(), 300)
    for sql, count in [
        ("BEGIN", 300),
        ("DELETE FROM t WHERE a > 200", 200),
        ("SAVEPOINT s", 200),
        ("INSERT INTO t SELECT * FROM t", 400),
        ("ROLLBACK TO s", 200),
        ("DELETE FROM t WHERE a > 5", 5),
        ("RELEASE s", 5),
        ("ROLLBACK", 300),
    ]:
        rows(database, sql)
        assert found(database) == list(range(1, count + 1))
        assert_tree_is_sound(database)


@pytest.mark.parametrize("where", ["geopoly_overlap(_shape, ?)", "? NOTNULL"])
def test_a_cursor_gives_each_remaining_row_once_while_the_table_is_edited(host, where):
    database, seen, deleted = filled(host(), 600), [], set()
    for rowid, a in database.execute(f"SELECT rowid, a FROM t WHERE {where}", (WORLD,)):
        assert rowid == a
        seen.append(rowid)
        rows(database, "UPDATE t SET _shape = ? WHERE rowid = ?", square(-rowid, 50), rowid)
        if len(seen) == 10:
            deleted = set(range(200, 400)) - set(seen)
            database.executemany("DELETE FROM t WHERE rowid = ?", [(n,) for n in deleted])
    # Python's sqlite3 reads one row ahead.
    assert len(set(seen) & deleted) <= 1
    assert sorted(n for n in seen if n not in deleted) == found(database)
    assert_tree_is_sound(database)


def test_a_cursor_outlives_the_rollback_of_its_rows(host):
    database = filled(host(), 100)
    rows(database, "SAVEPOINT s")
    rows(database, "INSERT INTO t SELECT geopoly_xform(_shape, 1, 0, 0, 1, 0, 5), 0, 0 FROM t")
    cursor = database.execute("SELECT a FROM t WHERE geopoly_overlap(_shape, ?)", (WORLD,))
    seen = [cursor.fetchone()]
    rows(database, "ROLLBACK TO s")
    assert sorted(a for (a,) in [*seen, *cursor] if a) == list(range(1, 101))


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_a_search_sees_each_commit_and_then_holds_no_lock(host, journal):
    database, other = filled(host("t.db"), 100), host("t.db")
    rows(database, f"PRAGMA journal_mode = {journal}")
    for count, editor in [(80, other), (60, database), (40, other), (2, other)]:
        assert rows(database, "SELECT 1 FROM t WHERE geopoly_overlap(_shape, ?) LIMIT 1", WORLD)
        rows(editor, "DELETE FROM t WHERE a > ?", count)
        assert found(database) == list(range(1, count + 1))


def test_nodes_that_were_rolled_back_are_forgotten(host):
    database = filled(host(), 300)
    cursor = database.execute("SELECT a FROM t WHERE geopoly_overlap(_shape, ?)", (WORLD,))
    rows(database, "BEGIN")
    rows(database, "UPDATE t_node SET data = zeroblob(length(data))")
    assert len(cursor.fetchall()) < 300
    assert found(database) == []
    rows(database, "ROLLBACK")
    assert found(database) == list(range(1, 301))


@pytest.mark.parametrize("schema", ["main", "temp", '"an other"'])
def test_a_table_is_renamed_and_dropped_with_its_shadows(host, schema):
    database = host()
    names = f"SELECT name FROM {schema}.sqlite_master ORDER BY 1"
    rows(database, "ATTACH ':memory:' AS \"an other\"")
    rows(database, f"CREATE VIRTUAL TABLE {schema}.old USING geopoly(a)")
    rows(database, "INSERT INTO old VALUES (?, 1)", square(0, 0))
    rows(database, "ALTER TABLE old RENAME TO t")
    rows(database, "INSERT INTO t VALUES (?, 2)", square(1, 1))
    assert found(database) == [1, 2]
    assert rows(database, names) == [("t",), ("t_node",), ("t_parent",), ("t_rowid",)]
    for sql in ["BEGIN", "DROP TABLE t", "ROLLBACK", "BEGIN", "ALTER TABLE t RENAME TO u"]:
        rows(database, sql)
    rows(database, "ROLLBACK")
    assert found(database) == [1, 2]
    rows(database, "DROP TABLE t")
    assert rows(database, names) == []


def test_a_table_that_cannot_be_made_leaves_nothing(host):
    database = host()
    rows(database, "CREATE TABLE t_parent (x)")
    wide = ",".join(f"c{i}" for i in range(100))
    for table, complaint in [
        ("t USING geopoly(a)", "already exists"),
        ("u USING geopoly(a, a)", "duplicate column"),
        (f"u USING geopoly({wide}, more)", "at most 100 columns"),
    ]:
        with pytest.raises(SQL_ERRORS, match=complaint):
            rows(database, f"CREATE VIRTUAL TABLE {table}")
    assert rows(database, "SELECT name FROM sqlite_master") == [("t_parent",)]
    rows(host("t.db"), f"CREATE VIRTUAL TABLE t USING geopoly({wide})")
    assert rows(real("t.db"), "SELECT c99 FROM t") == []


def test_in_defensive_mode_only_the_table_writes_to_its_shadows():
    filled(real("t.db"), 100)
    database = ours_in_apsw("t.db")
    database.config(apsw.SQLITE_DBCONFIG_DEFENSIVE, 1)
    rows(database, "DELETE FROM t WHERE a > 2")
    assert found(database) == [1, 2]
    for suffix in ["node", "rowid", "parent"]:
        with pytest.raises(apsw.SQLError, match="may not be modified"):
            rows(database, f"DELETE FROM t_{suffix}")


SEARCH = "SELECT count(*) FROM t WHERE geopoly_overlap(_shape, geopoly_regular(0, 0, 1e4, 4))"
INSERT = "INSERT INTO t (_shape) VALUES (geopoly_regular(0, 0, 1, 4))"
DELETE = "DELETE FROM t"
ROOT = "UPDATE t_node SET data = {} WHERE nodeno = 1"


def root_with(offset, replacement):
    end = offset + len(replacement) // 2 + 1
    spliced = f"substr(data, 1, {offset}) || x'{replacement}' || substr(data, {end})"
    return ROOT.format(f"CAST({spliced} AS BLOB)")


@pytest.mark.parametrize(
    ("damage", "statements", "complaint"),
    [
        ("DELETE FROM t_node WHERE nodeno = 1", [SEARCH, INSERT, DELETE], "damaged at node 1$"),
        ("DELETE FROM t_node WHERE nodeno > 1", [SEARCH, INSERT, DELETE], "damaged at node"),
        (ROOT.format("NULL"), [SEARCH, INSERT, DELETE], "damaged at node 1$"),
        (ROOT.format("substr(data, 1, 99)"), [SEARCH, INSERT, DELETE], "damaged at node 1$"),
        (ROOT.format("zeroblob(99999)"), [INSERT, DELETE], "damaged at node 1$"),
        (root_with(0, "0029"), [SEARCH, INSERT, DELETE], "damaged at node 1$"),
        (root_with(2, "ffff"), [SEARCH, INSERT, DELETE], "damaged at node 1$"),
        (root_with(2, "0000"), [INSERT, DELETE], "damaged at node"),
        (root_with(2, "00010000000000000001"), [SEARCH, INSERT, DELETE], "damaged at node"),
        ("DELETE FROM t_parent", [DELETE], "damaged at node"),
        ("UPDATE t_parent SET parentnode = nodeno", [DELETE], "damaged at node"),
        ("UPDATE t_rowid SET nodeno = NULL", [DELETE], "damaged at node"),
        ("UPDATE t_rowid SET nodeno = 1", [DELETE], "damaged at node 1$"),
        ("DELETE FROM t_rowid WHERE rowid = 7", [SEARCH], "row 7, which is missing"),
        ("DROP TABLE t_node", [SEARCH, INSERT, DELETE], "no such table"),
        ("ALTER TABLE t_rowid DROP COLUMN a2", [SEARCH, INSERT, DELETE], "column"),
        (
            "DROP TABLE t_node; CREATE VIEW t_node (nodeno, data) AS SELECT a, b FROM t",
            [SEARCH],
            "no such table",
        ),
    ],
)
def test_damage_is_an_error_and_changes_nothing(host, damage, statements, complaint):
    filled(real("t.db"), 400).close()
    real("t.db").execute(damage)
    database = host("t.db")
    before = rows(database, "SELECT * FROM t_rowid")
    for sql in statements:
        rows(database, "BEGIN")
        with pytest.raises(SQL_ERRORS, match=complaint):
            rows(database, sql)
        assert rows(database, "SELECT * FROM t_rowid") == before
        outcome(database, "ROLLBACK")


def test_a_table_that_has_lost_a_shadow_can_be_dropped(host):
    filled(real("t.db"), 5).execute("DROP TABLE t_node")
    rows(host("t.db"), "DROP TABLE t")
    assert rows(real("t.db"), "SELECT * FROM sqlite_master") == []


def test_a_packed_table_is_searched_and_edited_as_by_the_real_one(host):
    random = Random(7)
    rings = (star(random, 2) for _ in range(2700))
    text = "\n".join(json.dumps({"type": "Polygon", "coordinates": [[*r, r[0]]]}) for r in rings)
    shutil.copy(load(text, "t.db", "--layout", "geopoly", "--srs", "EPSG:3857"), "copy.db")
    database, expected = host("t.db"), real("copy.db")
    for _ in range(12):
        shape = blob(star(random, 30))
        search = "SELECT rowid, * FROM t WHERE geopoly_overlap(_shape, ?) ORDER BY 1"
        assert rows(database, search, shape) == rows(expected, search, shape)
        for each in (database, expected):
            rows(each, "DELETE FROM t WHERE geopoly_within(_shape, ?)", shape)
    assert 0 < value(database, "SELECT count(*) FROM t") < 2000
    assert rows(real("t.db"), EVERYTHING) == rows(expected, EVERYTHING)
    assert_tree_is_sound(database)
