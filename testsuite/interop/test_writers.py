"""The writer of pages against the writer that goes through SQLite, and both against the input."""

import random

import pytest
from command import load, spx
from databases import assert_sound, contents, query
from generated import csv_text

EXTREME_KEYS = [-(2**63), 2**63 - 1, 0, -1, 2**56, 2**56 - 1, 127, 128, -(2**63) + 1, 2**63 - 2]
PAGE_SIZE = 4096

KEYS = {
    "ascending": lambda seeded, count: list(range(1, count + 1)),
    "unsorted": lambda seeded, count: seeded.sample(range(1, 3 * count + 1), count),
    "negative": lambda seeded, count: seeded.sample(range(-3 * count, 0), count),
    "extreme": lambda seeded, count: (
        EXTREME_KEYS + [seeded.getrandbits(64) - 2**63 for _ in range(count)]
    )[:count],
}


def assert_both_writers_store(names, rows, ending):
    """Each row is a key and then its values. A point is added to most."""
    text = csv_text(
        ["fid", *names, "wkt"],
        [(*row, f"POINT ({row[0] % 97} {row[0] % 89})" if row[0] % 50 else "") for row in rows],
    )
    stream = spx("ingest", "--geometry", "wkt", stdin=text).stdout
    pages, sql = f"pages.{ending}", f"sql.{ending}"
    for path, writer in ((pages, "pages"), (sql, "sql")):
        options = ("--table", "t", "--writer", writer, "-o", path)
        receipt = spx("build", *options, stdin=stream, env={"SOURCE_DATE_EPOCH": "0"}).stdout
        spx("verify", stdin=receipt)
    assert contents(pages) == contents(sql)
    assert query(pages, f"SELECT {', '.join(['fid', *names])} FROM t") == sorted(rows)
    assert_sound(pages)


def random_values(seeded):
    integer = seeded.choice([-1, 1]) * seeded.getrandbits(seeded.randrange(64))
    real = seeded.choice([seeded.uniform(-1e9, 1e9), float(seeded.randrange(-2, 300))])
    text = "é" * seeded.choice([1, 5, 29, 70, 300]) + ',"\n.'
    return [None if seeded.random() < 0.1 else value for value in (integer, real, text)]


@pytest.mark.parametrize("keys", KEYS)
@pytest.mark.parametrize(
    ("count", "ending"),
    [(1, "gpkg"), (51, "db"), (52, "gpkg"), (2601, "gpkg"), (2602, "db")],
)
def test_random_tables_are_stored_alike(count, ending, keys):
    seeded = random.Random(count)
    rows = [(key, *random_values(seeded)) for key in KEYS[keys](seeded, count)]
    assert_both_writers_store(["whole", "fraction", "words"], rows, ending)


@pytest.mark.parametrize("ending", ["gpkg", "db"])
def test_a_table_of_no_rows_is_stored_alike(ending):
    assert_both_writers_store(["words"], [], ending)


def test_rows_around_every_overflow_threshold_are_stored_alike():
    least_local = (PAGE_SIZE - 12) * 32 // 255 - 23
    most_local = PAGE_SIZE - 35
    thresholds = [
        start + pages * (PAGE_SIZE - 4) for start in (least_local, most_local) for pages in range(3)
    ]
    sizes = [threshold + offset for threshold in thresholds for offset in range(-40, 4)]
    rows = [(key, "w" * size) for key, size in enumerate([*sizes, 700_000], 1)]
    assert_both_writers_store(["words"], rows, "db")


@pytest.mark.parametrize("ending", ["gpkg", "db"])
def test_two_thousand_columns_in_all_are_stored_alike(ending):
    seeded = random.Random(2000)
    rows = [
        (key, *(value for _ in range(666) for value in random_values(seeded)))
        for key in (3, -8, 2**63 - 1)
    ]
    assert_both_writers_store([f"c{number}" for number in range(1998)], rows, ending)


def test_one_column_more_than_sqlite_takes_is_refused():
    text = csv_text(["x", "y", *(f"c{number}" for number in range(1997))], [[1] * 1999])
    result = spx("load", "-o", "t.db", stdin=text, status=3)
    assert "the table would have 2001 columns, and SQLite takes 2000" in result.stderr


def test_sqlite_can_go_on_writing_to_a_file_of_pages():
    path = load(csv_text(["x", "y", "words"], [(1, 2, "w" * 900)] * 500), "t.db")
    query(path, "UPDATE t SET words = words || words WHERE fid % 2; DELETE FROM t WHERE fid < 99")
    query(path, "INSERT INTO t (words) SELECT words FROM t")
    assert query(path, "SELECT count(*), sum(length(words)) FROM t") == [(804, 402 * 2700)]
    assert_sound(path)
