"""How many nodes a window query visits, counted from the node blobs without any of spx's code."""

import csv
import sqlite3
import statistics
import struct
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from contenders import packed_boxes
from report import Result
from workloads import WINDOWS, Bench

MOST_VISITS_BY_SIDE = {0.002: 4.3, 0.02: 5.3, 0.1: 13.3}
MOST_NODES = 40_500

ROOT = 1
HEADER = struct.Struct(">HH")  # depth, cells
CELL = struct.Struct(">q4f")  # child, minx, maxx, miny, maxy

Window = tuple[float, float, float, float]


class Tree:
    def __init__(self, database: Path, index: str) -> None:
        with closing(sqlite3.connect(database)) as connection:
            self.nodes: dict[int, bytes] = dict(
                connection.execute(f"SELECT nodeno, data FROM {index}_node")
            )
        self.depth: int = HEADER.unpack_from(self.nodes[ROOT])[0]

    def children_meeting(self, number: int, window: Window) -> list[int]:
        left, right, bottom, top = window
        node = self.nodes[number]
        cells = node[HEADER.size :][: HEADER.unpack_from(node)[1] * CELL.size]
        return [
            child
            for child, minx, maxx, miny, maxy in CELL.iter_unpack(cells)
            if minx <= right and left <= maxx and miny <= top and bottom <= maxy
        ]

    def visits(self, window: Window) -> int:
        level, total = [ROOT], 1
        for _ in range(self.depth):
            level = [child for node in level for child in self.children_meeting(node, window)]
            total += len(level)
        return total


def windows_by_side(path: Path) -> dict[float, list[Window]]:
    windows = defaultdict(list)
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            left, right, bottom, top = (float(row[key]) for key in ("minx", "maxx", "miny", "maxy"))
            windows[round(right - left, 4)].append((left, right, bottom, top))
    return windows


def measure_quality(bench: Bench) -> Iterator[Result]:
    tree = Tree(packed_boxes(bench), "boxes_rtree")
    windows = windows_by_side(bench.input(WINDOWS))
    for side, limit in MOST_VISITS_BY_SIDE.items():
        mean = statistics.fmean(map(tree.visits, windows[side]))
        yield Result(
            measure=f"boxes: nodes visited, window side {side}",
            spx=f"{mean:.2f}",
            beside=f"{len(windows[side]):,} windows",
            target=f"at most {limit}",
            is_met=mean <= limit,
        )
    yield Result(
        measure="boxes: nodes in the tree",
        spx=f"{len(tree.nodes):,}",
        beside=f"depth {tree.depth}",
        target=f"at most {MOST_NODES:,}",
        is_met=len(tree.nodes) <= MOST_NODES,
    )
