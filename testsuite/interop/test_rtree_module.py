"""Everything that SQLite's R*Tree module can hold: dimensions, integers, times, more columns."""

import math
import random
from datetime import datetime

import pytest
from command import load, spx
from databases import assert_sound, column, query
from generated import csv_text, keys_meeting, random_box, random_boxes


def outward(box):
    return tuple(math.ceil(bound) if i % 2 else math.floor(bound) for i, bound in enumerate(box))


@pytest.mark.parametrize("options", [[], ["--int32"]], ids=["float", "int32"])
@pytest.mark.parametrize("dimensions", [1, 2, 3, 4, 5])
def test_queries_equal_brute_force_when_built_added_to_and_repacked(dimensions, options):
    boxes, seeded = random_boxes(2800, dimensions), random.Random(dimensions)
    bounds = [f"{end}{axis}" for axis in range(dimensions) for end in ("low", "high")]
    met = " AND ".join(f"high{axis} >= ? AND low{axis} <= ?" for axis in range(dimensions))

    def add(keys, *more):
        text = csv_text(["fid", *bounds], [(key, *boxes[key]) for key in keys])
        load(text, "t.db", "--box", ",".join(bounds), *options, *more)

    def check(count):
        held = {key: outward(boxes[key]) if options else boxes[key] for key in range(1, count + 1)}
        for window in [random_box(seeded, dimensions, 1500) for _ in range(4)] + [boxes[count]]:
            found = column("t.db", f"SELECT id FROM t_rtree WHERE {met} ORDER BY id", *window)
            assert found == keys_meeting(held, window)
        assert_sound("t.db")

    add(range(1, 2701))
    check(2700)
    add(range(2701, 2801), "--append")
    check(2800)
    spx("index", "t.db")
    check(2800)


@pytest.mark.parametrize("axis", range(5))
def test_the_tree_is_packed_along_whichever_dimension_the_boxes_spread_in(axis):
    places = random.Random(axis).sample(range(510), 510)
    rows = [[place if i == axis else 0 for i in range(5)] for place in places]
    path = load(csv_text("abcde", rows), "t.db", "--box", "a,a,b,b,c,c,d,d,e,e")
    name = "abcde"[axis]
    spans = f"SELECT max({name}) - min({name}) FROM t, t_rtree_rowid AS m ON fid = m.rowid"
    assert column(path, f"{spans} GROUP BY nodeno") == [50] * 10


def test_times_are_indexed_as_unix_seconds_and_stay_text_in_the_table():
    times = ("2024-02-29T12:30:01Z", "2024-03-01T00:00:00.250+02:00")
    path = load(csv_text(["start", "stop"], [times]), "t.db", "--box", "start,stop", "--int32")
    seconds = outward([datetime.fromisoformat(time).timestamp() for time in times])
    assert query(path, "SELECT start, stop FROM t_rtree") == [seconds]
    assert query(path, "SELECT start, stop FROM t") == [times]


def test_an_integer_index_reaches_both_ends_of_its_range():
    path = load(
        "a,b\n-2147483648,2147483646.5\n16777217,16777217\n", "t.db", "--box", "a,b", "--int32"
    )
    assert query(path, "SELECT a, b FROM t_rtree ORDER BY id") == [
        (-(2**31), 2**31 - 1),
        (16777217,) * 2,
    ]


@pytest.mark.parametrize("box", ["0,2147483647.5", "-2147483649,0", "2030-01-01,2040-01-01"])
def test_a_box_beyond_an_integer_index_is_refused(box):
    result = spx("load", "--box", "a,b", "--int32", "-o", "t.db", stdin=f"a,b\n{box}\n", status=3)
    assert "out of the range of an int32 index" in result.stderr


@pytest.mark.parametrize("options", [[], ["--index-only"], ["--writer", "sql"]])
def test_auxiliary_columns_hold_the_rows_values(options):
    text = "fid,name,size,x,y\n9,a,1.5,0,0\n4,b,,1,1\n5,nowhere,2,,\n"
    path = load(text, "t.db", "--aux", "size,name", *options)
    found = query(path, "SELECT id, size, name FROM t_rtree ORDER BY id")
    assert found == [(4, None, "b"), (9, 1.5, "a")]
