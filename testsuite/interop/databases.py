"""Reading databases with two SQLites: the system's, and the current one in apsw."""

import sqlite3
from contextlib import closing

import apsw

SQLITES = {
    "system": lambda path: sqlite3.connect(path, isolation_level=None),
    "apsw": lambda path: apsw.Connection(str(path)),
}


def connect(path, sqlite="apsw"):
    """A connection in autocommit mode, for a `with` statement that closes it."""
    return closing(SQLITES[sqlite](path))


def query(path, sql, *parameters):
    with connect(path) as database:
        return database.execute(sql, parameters).fetchall()


def column(path, sql, *parameters):
    return [row[0] for row in query(path, sql, *parameters)]


def contents(path):
    """Every table's rows. A value's repr tells 1 from 1.0."""
    tables = column(path, "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage")
    rows = {name: repr(query(path, f'SELECT * FROM "{name}"')) for name in tables}
    return rows, query(path, "SELECT type, name, sql FROM sqlite_master ORDER BY name")


def assert_sound(path):
    """Both SQLites pass the file, and every R*Tree in it."""
    trees = column(path, "SELECT name FROM sqlite_master WHERE sql LIKE '%USING rtree%'")
    for sqlite in SQLITES:
        with connect(path, sqlite) as database:
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            for tree in trees:
                assert database.execute("SELECT rtreecheck(?)", (tree,)).fetchall() == [("ok",)]
