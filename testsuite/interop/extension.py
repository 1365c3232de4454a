"""Connections that have geopoly: libspx's, which lies beside $SPX, or the real one in apsw."""

import math
import shutil
import sqlite3
import struct
from functools import cache
from pathlib import Path

import apsw
from command import SPX

LIBRARY = str(Path(SPX).with_name("libspx.so"))
SQL_ERRORS = (sqlite3.Error, apsw.Error)


def real(path=":memory:"):
    return apsw.Connection(str(path))


def loaded(database, library=LIBRARY):
    database.enable_load_extension(True)
    database.load_extension(library)
    return database


def ours(path=":memory:"):
    """The system's SQLite with the extension."""
    return loaded(sqlite3.connect(path, isolation_level=None))


def apsw_without_geopoly(path=":memory:"):
    """It lacks the one function that the extension looks for."""
    database = real(path)
    database.create_scalar_function("geopoly_blob", None, 1)
    return database


@cache
def library_for_apsw():
    """Each SQLite in a process needs a file of its own."""
    return str(Path(shutil.copy(LIBRARY, ".")).resolve())


def ours_in_apsw(path=":memory:"):
    """A current SQLite with the extension."""
    return loaded(apsw_without_geopoly(path), library_for_apsw())


def rows(database, sql, *parameters):
    return database.execute(sql, parameters).fetchall()


def value(database, sql, *parameters):
    ((result,),) = rows(database, sql, *parameters)
    return result


def blob(points, order="<"):
    header = struct.pack(">I", (order == "<") << 24 | len(points))
    return header + b"".join(struct.pack(order + "2f", *point) for point in points)


def points_of(shape):
    return list(struct.iter_unpack("<2f" if shape[0] else ">2f", shape[4:]))


def star(random, radius, x=None, y=None):
    """A simple ring, by default somewhere between 0 and 100."""
    if x is None:
        x, y = random.uniform(0, 100), random.uniform(0, 100)
    count = random.randint(3, 9)
    polar = [(radius * random.uniform(0.5, 1), math.tau * i / count) for i in range(count)]
    return [(x + r * math.cos(angle), y + r * math.sin(angle)) for r, angle in polar]


def square(x, y, side=1):
    return blob([(x, y), (x + side, y), (x + side, y + side), (x, y + side)])


def assert_tree_is_sound(database, table="t"):
    """rtreecheck() refuses geopoly tables, so it is given a copy. Each box must be its shape's."""
    with real() as copy:
        copy.execute("CREATE VIRTUAL TABLE r USING rtree(id, a, b, c, d); DELETE FROM r_node")
        for suffix, columns in [("node", "*"), ("parent", "*"), ("rowid", "rowid, nodeno")]:
            found = rows(database, f"SELECT {columns} FROM {table}_{suffix}")
            copy.executemany(f"INSERT INTO r_{suffix} VALUES (?, ?)", found)
    assert value(copy, "SELECT count(*) - 1 FROM r_node") == value(
        copy, "SELECT count(*) FROM r_parent"
    )
    copy.execute("ALTER TABLE r RENAME TO reopened")  # for it to see the size of the nodes
    assert value(copy, "SELECT rtreecheck('reopened')") == "ok"
    boxes = []
    for rowid, shape in rows(database, f"SELECT rowid, a0 FROM {table}_rowid ORDER BY 1"):
        xs, ys = zip(*points_of(shape), strict=True)
        boxes.append((rowid, min(xs), max(xs), min(ys), max(ys)))
    assert rows(copy, "SELECT * FROM reopened ORDER BY 1") == boxes
