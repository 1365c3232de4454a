"""A tree that is cut on disk is as good as one packed in memory."""

import os
import random
from pathlib import Path

import numpy
import pytest
from command import load, spx
from databases import column

# With the least --memory, a sixth of a million boxes fit.
COUNT = 360_000
NODE = numpy.dtype(
    [("depth", ">u2"), ("count", ">u2"), ("cells", [("key", ">i8"), ("box", ">f4", 4)], 51)]
)


def corners(kind):
    seeded = numpy.random.default_rng(1)
    uniform = seeded.integers(0, 1_000_000, (COUNT, 2))
    return {
        "random": uniform,
        "sorted": uniform[uniform[:, 0].argsort()],
        "identical": numpy.full((COUNT, 2), 7),
        "skewed": (1_000_000 * seeded.random((COUNT, 2)) ** 12).astype(int),
    }[kind].tolist()


def visits(path, windows):
    """A node is visited if its box meets the window, as each one's lies within its parent's."""
    nodes = numpy.frombuffer(b"".join(column(path, "SELECT data FROM t_rtree_node")), NODE)
    boxes = nodes["cells"]["box"].astype(float)
    boxes[numpy.arange(51) >= nodes["count"][:, None]] = numpy.nan
    left, bottom = numpy.nanmin(boxes[:, :, 0::2], axis=1).T
    right, top = numpy.nanmax(boxes[:, :, 1::2], axis=1).T
    return sum(
        int(((left <= x + side) & (x <= right) & (bottom <= y + side) & (y <= top)).sum())
        for x, y, side in windows
    )


@pytest.mark.parametrize("kind", ["random", "sorted", "identical", "skewed"])
def test_packing_on_disk_is_as_good_and_the_same_on_any_number_of_threads(kind):
    places = corners(kind)
    text = "minx,maxx,miny,maxy\n" + "".join(f"{x},{x + 9},{y},{y + 9}\n" for x, y in places)
    spx("ingest", "-o", "t.spx", stdin=text)

    def build(name, *options):
        return spx("build", "t.spx", "--table", "t", "--index-only", "-v", "-o", name, *options)

    assert "cut on disk" not in build("memory.db", "--memory", "1G").stderr
    assert "cut on disk" in build("disk.db", "--memory", "16M", "-j", 1).stderr
    spx("verify", "--memory", "16M", stdin=build("threads.db", "--memory", "16M", "-j", 5).stdout)
    assert Path("threads.db").read_bytes() == Path("disk.db").read_bytes()
    assert column("disk.db", "SELECT count(*) FROM t_rtree_rowid") == [COUNT]
    assert sorted(os.listdir()) == ["disk.db", "memory.db", "t.spx", "threads.db"]

    for side in (10, 10_000):
        windows = [(x, y, side) for x, y in random.Random(side).sample(places, 1000)]
        assert visits("disk.db", windows) <= 1.05 * visits("memory.db", windows)
    if kind == "random":
        assert "cut on disk" in spx("index", "disk.db", "--memory", "16M", "-v").stderr
        spx("verify", "disk.db")
        assert visits("disk.db", windows) <= 1.05 * visits("memory.db", windows)


@pytest.mark.parametrize("memory", ["16M", "1G"])
def test_auxiliary_values_and_a_wide_search_span_many_batches(memory):
    places = corners("random")
    text = "n,x,y\n" + "".join(f"{n},{x},{y}\n" for n, (x, y) in enumerate(places, 1))
    load(text, "t.db", "--aux", "n", "--memory", memory)
    assert column("t.db", "SELECT count(*) FROM t_rtree WHERE n = id") == [COUNT]
    found = spx("query", "t.db", "--bbox", "0,0,900000,900000", "--count").stdout
    assert int(found) == sum(max(place) <= 900_000 for place in places)
