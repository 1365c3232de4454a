"""The tree that build packs: its shape, its boxes, its answers, and what SQLite can do to it."""

import random
import struct

import pytest
from command import load, spx
from databases import SQLITES, assert_sound, column, connect, query
from generated import csv_text, keys_meeting, lines_csv, random_box, random_boxes
from nodes import FANOUT, cover, read_node

# A full root, and one more; a full tree of two levels, and one more.
DEPTHS = {0: 0, 1: 0, 51: 0, 52: 1, 53: 1, 103: 1, 2601: 1, 2602: 2, 2653: 2}


def load_boxes(boxes, dimensions=2):
    bounds = [f"{end}{axis}" for axis in range(dimensions) for end in ("low", "high")]
    text = csv_text(["fid", *bounds], [(key, *box) for key, box in boxes.items()])
    return load(text, "t.db", "--index-only", "--box", ",".join(bounds))


def entries(path):
    return {key: tuple(box) for key, *box in query(path, "SELECT * FROM t_rtree")}


@pytest.mark.parametrize(("count", "depth"), DEPTHS.items())
def test_the_tree_is_shallow_a_third_full_at_least_and_tight(count, depth):
    path = load_boxes(random_boxes(count))
    level = [read_node(path, "t_rtree", 1)]
    assert level[0].depth == depth
    for _ in range(depth):
        cells = [cell for node in level for cell in node.cells]
        level = [read_node(path, "t_rtree", cell[0]) for cell in cells]
        assert all(FANOUT // 3 <= len(node.cells) <= FANOUT for node in level)
        assert [cell[1:] for cell in cells] == [cover(node.cells) for node in level]
    assert len(level) == max(1, -(-count // FANOUT))
    assert entries(path) == random_boxes(count)


@pytest.mark.parametrize("dimensions", [1, 2, 3, 4, 5])
def test_window_queries_agree_with_brute_force(dimensions):
    boxes, seeded = random_boxes(2700, dimensions), random.Random(dimensions)
    path = load_boxes(boxes, dimensions)
    conditions = " AND ".join(f"high{axis} >= ? AND low{axis} <= ?" for axis in range(dimensions))
    windows = [random_box(seeded, dimensions, 1500) for _ in range(10)] + [boxes[7]]
    for window in windows:
        found = column(path, f"SELECT id FROM t_rtree WHERE {conditions} ORDER BY id", *window)
        assert found == keys_meeting(boxes, window)
    assert_sound(path)


def test_boxes_that_are_all_alike_are_all_found():
    boxes = dict.fromkeys(range(1, 2603), (1.0, 1.0, 2.0, 2.0))
    path = load_boxes(boxes)
    assert column(path, "SELECT count(*) FROM t_rtree WHERE low0 <= 1 AND high1 >= 2") == [2602]
    assert_sound(path)


@pytest.mark.parametrize(
    ("number", "bits"),
    [
        ("0", "00000000 00000000"),
        ("0.5", "3f000000 3f000000"),
        ("0.1", "3dcccccc 3dcccccd"),
        ("0.7", "3f333333 3f333334"),
        ("-80.7749", "c2a18cc0 c2a18cbf"),
        ("16777217", "4b800000 4b800001"),
        ("1e-40", "000116c2 000116c3"),
        ("1e-45", "00000000 00000001"),
        ("1e-50", "00000000 00000001"),
        ("3.4028236e38", "7f7fffff 7f800000"),
        ("1e39", "7f7fffff 7f800000"),
        ("-1e39", "ff800000 ff7fffff"),
    ],
)
def test_a_box_is_the_tightest_in_float32(number, bits):
    path = load(f"wkt\nPOINT ({number} {number})\n", "t.db")
    assert entries(path) == {1: struct.unpack(">2f", bytes.fromhex(bits)) * 2}


@pytest.mark.parametrize("sqlite", SQLITES)
@pytest.mark.parametrize("count", [0, 1, 51, 52, 2601, 2602])
def test_inserts_updates_and_deletes_leave_it_sound(count, sqlite):
    boxes, seeded = random_boxes(count), random.Random(1)
    path = load_boxes(boxes)
    with connect(path, sqlite) as database:
        database.execute("BEGIN")
        for key in range(count + 1, count + 151):
            boxes[key] = random_box(seeded)
            database.execute("INSERT INTO t_rtree VALUES (?, ?, ?, ?, ?)", (key, *boxes[key]))
            moved, gone = seeded.choices(list(boxes), k=2)
            boxes[moved] = random_box(seeded)
            database.execute(
                "UPDATE t_rtree SET low0 = ?, high0 = ?, low1 = ?, high1 = ? WHERE id = ?",
                (*boxes[moved], moved),
            )
            if key % 2:
                del boxes[gone]
                database.execute("DELETE FROM t_rtree WHERE id = ?", (gone,))
        database.execute("COMMIT")
    assert entries(path) == boxes
    assert_sound(path)
    spx("verify", path)


@pytest.mark.parametrize("sqlite", SQLITES)
@pytest.mark.parametrize("count", [51, 52, 2601, 2602])
def test_every_entry_can_be_deleted_one_by_one(count, sqlite):
    boxes = random_boxes(count)
    path = load_boxes(boxes)
    with connect(path, sqlite) as database:
        database.execute("BEGIN")
        for done, key in enumerate(sorted(boxes, key=boxes.get, reverse=True)):
            database.execute("DELETE FROM t_rtree WHERE id = ?", (key,))
            if done % 400 == 0:
                assert database.execute("SELECT rtreecheck('t_rtree')").fetchall() == [("ok",)]
        database.execute("COMMIT")
    assert column(path, "SELECT nodeno FROM t_rtree_node") == [1]
    assert entries(path) == {}
    assert_sound(path)


def test_ties_break_by_key_and_not_by_the_order_of_the_rows():
    boxes = {key: (key % 3, key % 3, key % 5, key % 5) for key in range(1, 2603)}
    ordered = load(lines_csv(boxes), "a.db")
    backward = load(lines_csv(dict(reversed(boxes.items()))), "b.db")
    leaves = "SELECT rowid, nodeno FROM t_rtree_rowid"
    assert query(ordered, leaves) == query(backward, leaves)
