"""The nodes of a two-dimensional R*Tree, read and written as SQLite lays them out."""

import struct
from dataclasses import dataclass

from databases import column, query

HEADER = struct.Struct(">HH")
CELL = struct.Struct(">q4f")
FANOUT = 51


@dataclass
class Node:
    cells: list
    depth: int = 0
    size: int = HEADER.size + FANOUT * CELL.size

    def blob(self):
        cells = b"".join(CELL.pack(*cell) for cell in self.cells)
        return (HEADER.pack(self.depth, len(self.cells)) + cells).ljust(self.size, b"\0")


def read_node(path, tree, number):
    (blob,) = column(path, f"SELECT data FROM {tree}_node WHERE nodeno = ?", number)
    depth, count = HEADER.unpack_from(blob)
    cells = CELL.iter_unpack(blob[HEADER.size : HEADER.size + count * CELL.size])
    return Node([list(cell) for cell in cells], depth, len(blob))


def write_node(path, tree, number, node):
    query(path, f"REPLACE INTO {tree}_node VALUES (?, ?)", number, node.blob())


def cover(cells):
    _, *bounds = zip(*cells, strict=True)
    return [min(bounds[0]), max(bounds[1]), min(bounds[2]), max(bounds[3])]
