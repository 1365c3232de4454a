"""Each damage to a tree's structure, planted in a tree that spx had no part in."""

import math
from contextlib import contextmanager

import pytest
from databases import assert_sound, column, query
from nodes import CELL, HEADER, Node, cover, read_node, write_node
from verdicts import faults, notes

DB = "t.db"


def points(first, count=20):
    return [[key, key, key, 0, 1] for key in range(first, first + count)]


def plant(number, children):
    """Writes a subtree, and gives the cell that leads to it and its height.

    `children` is a leaf's cells, or the children's own by their numbers."""
    if isinstance(children, list):
        cells, height, table = children, 0, "r_rowid"
    else:
        cells, heights = zip(*(plant(*child) for child in children.items()), strict=True)
        height, table = heights[0] + 1, "r_parent"
    for cell in cells:
        query(DB, f"PRAGMA synchronous = OFF; INSERT INTO {table} VALUES (?, ?)", cell[0], number)
    write_node(DB, "r", number, Node(cells, height if number == 1 else 0))
    return [number, *cover(cells)], height


def grow(children):
    query(DB, "CREATE VIRTUAL TABLE r USING rtree(id, minx, maxx, miny, maxy)")
    plant(1, children)
    assert_sound(DB)


@pytest.fixture(scope="module")
def sound_file(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("sound"))
        grow({2: points(1), 3: points(21)})
    return (folder / DB).read_bytes()


@pytest.fixture
def _two_leaves(sound_file, tmp_path):
    """Node 2 has the ids 1 to 20, and node 3 has 21 to 40."""
    (tmp_path / DB).write_bytes(sound_file)


on_two_leaves = pytest.mark.usefixtures("_two_leaves")


@contextmanager
def editing(number):
    node = read_node(DB, "r", number)
    yield node
    write_node(DB, "r", number, node)


@on_two_leaves
def test_the_undamaged_tree_has_no_finding():
    assert notes(DB, "--deep") == []


@on_two_leaves
@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (
            "DROP TABLE r_parent",
            "shadow-table: the table r_parent is missing, or is not as SQLite makes it",
        ),
        (
            "DROP TABLE r_rowid; CREATE VIEW r_rowid AS SELECT 1 AS rowid, 2 AS nodeno",
            "shadow-table: the table r_rowid is missing, or is not as SQLite makes it",
        ),
        (
            "DROP TABLE r_node; CREATE TABLE r_node (nodeno, data)",
            "shadow-table: the table r_node is missing, or is not as SQLite makes it",
        ),
        ("DELETE FROM r_node WHERE nodeno = 1", "root: the root, node 1, is missing"),
        (
            "UPDATE r_node SET data = substr(data, 1, 447) WHERE nodeno = 1",
            "root: the root, node 1, is 447 bytes long, and SQLite needs 448",
        ),
        (
            "INSERT INTO r_node SELECT 9, data FROM r_node WHERE nodeno = 2",
            "node-orphan: node 9 is an orphan: no path from the root leads to it",
        ),
        ("DELETE FROM r_parent WHERE nodeno = 3", "parent-map: node 3 has no row in r_parent"),
        (
            "UPDATE r_parent SET parentnode = 2 WHERE nodeno = 3",
            "parent-map: node 3 is a child of node 1, but r_parent says 2",
        ),
        (
            "INSERT INTO r_parent VALUES (9, 1)",
            "parent-map: r_parent has a row for node 9, which is no node's child",
        ),
        (
            "INSERT INTO r_parent VALUES (1, 1)",
            "parent-map: r_parent has a row for node 1, which is no node's child",
        ),
        (
            "DELETE FROM r_rowid WHERE rowid = 7",
            "rowid-map: id 7, in node 2, has no row in r_rowid",
        ),
        (
            "DELETE FROM r_rowid WHERE rowid = 40",
            "rowid-map: id 40, in node 3, has no row in r_rowid",
        ),
        (
            "INSERT INTO r_rowid VALUES (-5, 2)",
            "rowid-map: r_rowid puts id -5 in node 2, but it is in no leaf",
        ),
        (
            "UPDATE r_rowid SET nodeno = 3 WHERE rowid = 7",
            "rowid-map: id 7 is in node 2, but r_rowid says 3",
        ),
    ],
)
def test_damage_to_a_shadow_table_is_named(damage, fault):
    query(DB, damage)
    assert faults(DB) == [fault]


@pytest.mark.parametrize("stray", [-(2**63), 0, 3, 5, 2**63 - 1])
def test_a_stray_row_is_found_below_between_and_above_the_others(stray):
    grow({2: points(1), 4: points(21)})
    query(DB, "INSERT INTO r_node SELECT ?, data FROM r_node WHERE nodeno = 2", stray)
    query(DB, "INSERT INTO r_parent VALUES (?, 1)", stray)
    assert sorted(faults(DB)) == [
        f"node-orphan: node {stray} is an orphan: no path from the root leads to it",
        f"parent-map: r_parent has a row for node {stray}, which is no node's child",
    ]


@on_two_leaves
def test_a_missing_node():
    query(DB, "DELETE FROM r_node WHERE nodeno = 3")
    assert faults(DB)[0] == "node-missing: node 3, a child of node 1, is missing"


@on_two_leaves
def test_a_root_that_claims_too_great_a_depth():
    with editing(1) as root:
        root.depth = 41
    assert faults(DB) == ["root: the root, node 1, claims a depth of 41, and SQLite allows 40"]


def enlarge_nodes(cells):
    for number in (1, 2, 3):
        with editing(number) as node:
            node.size = HEADER.size + cells * CELL.size


@on_two_leaves
def test_nodes_with_room_for_more_cells_than_sqlite_takes():
    enlarge_nodes(100)
    assert faults(DB) == [
        "root: the root, node 1, has room for 100 cells; an INSERT past 51 would corrupt the tree"
    ]


@on_two_leaves
def test_a_node_with_more_cells_than_sqlite_takes():
    enlarge_nodes(100)
    with editing(2) as leaf:
        leaf.cells += [[key, 1, 1, 0, 1] for key in range(100, 132)]
    assert "cell-count: node 2 has 52 cells, and SQLite reads no more than 51" in faults(DB)


@on_two_leaves
def test_a_count_that_runs_past_the_end_of_its_node():
    blob = HEADER.pack(0, 60) + read_node(DB, "r", 2).blob()[HEADER.size :]
    query(DB, "UPDATE r_node SET data = ? WHERE nodeno = 2", blob)
    assert faults(DB)[0] == "cell-count: node 2 counts 60 cells, and has room for 51"


@on_two_leaves
def test_a_node_shorter_than_the_root():
    with editing(2) as leaf:
        leaf.size = 600
    assert faults(DB)[0] == "node-length: node 2 is 600 bytes long, and the root 1228"


@on_two_leaves
def test_an_index_that_sqlite_cannot_query():
    with editing(2) as leaf:
        leaf.size = 600
    assert faults(DB)[1].startswith("window: SQLite cannot query the index: ")


@on_two_leaves
def test_a_node_with_two_cells_leading_to_it():
    with editing(1) as root:
        root.cells.append(root.cells[0])
    assert faults(DB) == ["node-shared: node 2 is reached twice, the second time from node 1"]


@on_two_leaves
def test_a_cycle_is_not_followed():
    with editing(1) as root:
        root.depth, root.cells = 40, [[1, 0, 1, 0, 1]] * 51
    assert "node-shared: node 1 is reached twice, the second time from node 1" in faults(
        DB, "--deep"
    )


@on_two_leaves
def test_an_empty_leaf():
    write_node(DB, "r", 3, Node([]))
    query(DB, "DELETE FROM r_rowid WHERE nodeno = 3")
    assert_sound(DB)
    assert faults(DB) == ["node-empty: node 3 is empty"]


@pytest.mark.parametrize(
    ("tree", "number"),
    [({2: points(1)}, 1), ({2: {4: points(1), 5: points(21)}, 3: {6: points(41)}}, 3)],
    ids=["root", "interior"],
)
def test_a_node_with_only_one_child(tree, number):
    grow(tree)
    assert faults(DB) == [
        f"only-child: node {number} has only one child, which can make a DELETE corrupt the tree"
    ]


@on_two_leaves
@pytest.mark.parametrize(("number", "cell"), [(2, "id 2"), (1, "child 3")])
def test_a_nan_in_a_box(number, cell):
    with editing(number) as node:
        node.cells[1][3] = math.nan
    assert faults(DB)[0] == f"box-nan: node {number}: the box of {cell} has a NaN in it"


@on_two_leaves
def test_a_box_that_is_inside_out():
    with editing(2) as leaf:
        leaf.cells[4] = [5, 6, 5, 0, 1]
    assert faults(DB) == [
        "box-inside-out: node 2: the box of id 5 has a minimum above its maximum: [6, 5] x [0, 1]"
    ]


@on_two_leaves
def test_a_box_outside_its_parents():
    with editing(2) as leaf:
        leaf.cells[4][4] = 1.5
    assert faults(DB) == [
        "box-outside-parent: node 2: the box of id 5 is not inside the one that the node's parent "
        "gives it"
    ]


@on_two_leaves
def test_a_window_in_which_sqlite_misses_an_entry():
    with editing(1) as root:
        root.cells[1][2] = 21
    with editing(3) as leaf:
        leaf.cells = [[21, 21, 21, 0, 1], *([key, 10, 10, 0, 1] for key in range(22, 41))]
    assert (
        "window: in the window [1, 20] x [0, 1] SQLite finds 20 entries, and a full scan 39"
        in faults(DB)
    )


@on_two_leaves
def test_an_id_that_is_in_two_leaves():
    with editing(3) as leaf:
        leaf.cells.append([7, 30, 30, 0, 1])
    assert faults(DB) == ["entry-repeated: id 7 is in the index twice, in nodes 2 and 3"]


@on_two_leaves
def test_deep_passes_on_what_rtreecheck_says():
    query(DB, "UPDATE r_rowid SET nodeno = 3 WHERE rowid = 7")
    (complaint,) = column(DB, "SELECT rtreecheck('r')")
    assert f"rtreecheck: rtreecheck: {complaint}" in faults(DB, "--deep")


def test_an_underfull_node_is_a_note():
    grow({2: points(1, 17), 3: points(21, 16)})
    assert notes(DB) == [
        "underfull: node 3 is underfull: it has 16 cells, and SQLite's minimum is 17"
    ]


@on_two_leaves
def test_a_loose_box_is_a_note():
    with editing(1) as root:
        root.cells[0][1] = -1000
    assert notes(DB) == [
        "loose-box: node 2: its parent gives it a box far larger than its cells need"
    ]


@on_two_leaves
def test_junk_in_a_depth_field_is_a_note():
    with editing(3) as leaf:
        leaf.depth = 7
    assert notes(DB) == ["depth-field: node 3 has 7 in its depth field, which only the root uses"]
