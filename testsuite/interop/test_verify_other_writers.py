"""Verify on files that SQLite, GDAL and others wrote, which it must leave as they are."""

import os
import random
import shutil
from pathlib import Path

import numpy
import pyogrio.raw
import pytest
import shapely
from command import load, report, spx
from databases import SQLITES, connect, query
from generated import diagonal, lines_csv, random_box, random_boxes
from peers import gdal
from shared import DATA, needs_shared
from verdicts import faults, findings, notes


def insert_boxes(database, module, dimensions, count, extra=""):
    seeded = random.Random(dimensions)
    bounds = ", ".join(f"b{number}" for number in range(2 * dimensions))
    database.execute(f"CREATE VIRTUAL TABLE r USING {module}(id, {bounds}{extra})")
    database.execute("BEGIN")
    database.executemany(
        f"INSERT INTO r (id, {bounds}) VALUES (?{', ?' * 2 * dimensions})",
        [
            (key, *(bound * 3.3 for bound in random_box(seeded, dimensions)))
            for key in range(-count // 2, count // 2)
        ],
    )
    database.execute("COMMIT")


@pytest.mark.parametrize("sqlite", SQLITES)
@pytest.mark.parametrize("module", ["rtree", "rtree_i32"])
@pytest.mark.parametrize("dimensions", [1, 2, 3, 4, 5])
def test_a_tree_of_sqlites_own_inserts_and_deletes_passes(dimensions, module, sqlite):
    with connect("t.db", sqlite) as database:
        insert_boxes(database, module, dimensions, 2400)
        database.execute("DELETE FROM r WHERE id % 4 = 0")
    (table,) = report("verify", "--deep", "t.db")["tables"]
    assert (table["table"], table["entries"], table["faults"]) == ("r", 1800, [])
    assert table["windows"] > 0


@pytest.mark.parametrize(
    "setting", ["page_size = 512", "page_size = 65536", "encoding = 'UTF-16be'", "auto_vacuum = 1"]
)
def test_any_kind_of_file_passes_with_auxiliary_columns(setting):
    with connect("t.db") as database:
        database.execute(f"PRAGMA {setting}")
        insert_boxes(database, "rtree", 2, 600, ", +name TEXT, +[odd, name]")
    assert report("verify", "--deep", "t.db")["tables"][0]["entries"] == 600


def test_a_geopoly_table_passes():
    query(
        "t.db",
        "CREATE VIRTUAL TABLE g USING geopoly(name);"
        "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 200)"
        "INSERT INTO g (_shape) SELECT geopoly_regular(i, i % 9, 1, 5) FROM n",
    )
    assert report("verify", "--deep", "t.db")["tables"][0]["entries"] == 200


def test_a_geopackage_of_the_systems_gdal_passes():
    Path("t.csv").write_text(lines_csv(random_boxes(300)))
    gdal("ogr2ogr", "-select", "", "-lco", "FID=key", "-nln", 'odd "name"', "t.gpkg", "t.csv")
    assert notes("t.gpkg", "--deep") == []
    assert report("verify", "t.gpkg")["tables"][0]["entries"] == 300


@pytest.mark.parametrize("version", ["1.2", "1.3", "1.4"])
def test_a_geopackage_of_a_current_gdal_passes(version):
    lines = [shapely.from_wkt(diagonal(box)).wkb for box in random_boxes(3000).values()]
    blobs = numpy.array([*lines, None], dtype=object)
    options = {"geometry_type": "LineString", "crs": "EPSG:4326", "VERSION": version}
    pyogrio.raw.write("t.gpkg", blobs, [], [], **options)
    (table,) = report("verify", "--deep", "t.gpkg")["tables"]
    assert (table["rows"], table["entries"], table["faults"]) == (3001, 3000, [])


def codes(found):
    return {finding.split(":")[0] for finding in found}


@needs_shared
@pytest.mark.parametrize(
    ("name", "fault_codes", "note_codes"),
    [
        # Its index has entries for the rows with no geometry.
        ("gdal_sample", {"entry-stray"}, {"old-update3", "no-index"}),
        ("gdal_sample_v1.2_spatial_index_extension", set(), {"old-update3"}),
        # It says 1.2.1 but has the triggers of 1.4, and its boxes leave out the bulges of arcs.
        ("nga_import_db", {"trigger", "entry-too-small"}, set()),
        ("simple_sewer_features", set(), {"no-index", "stale-extent"}),
    ],
)
def test_a_public_geopackage_has_just_its_known_flaws(name, fault_codes, note_codes):
    original = DATA / "real-gpkg" / f"{name}.gpkg"
    copy = Path(shutil.copy(original, "."))
    found = findings(copy, "--deep", status=1 if fault_codes else 0)
    assert codes(found["faults"]) == fault_codes
    assert codes(found["notes"]) >= note_codes
    assert (os.listdir(), copy.read_bytes()) == ([copy.name], original.read_bytes())


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
@pytest.mark.parametrize("command", ["verify", "info"])
def test_the_file_and_its_folder_are_left_as_they_were(command, journal):
    path = load("x,y\n1,2\n", "t.gpkg")
    query(path, f"PRAGMA journal_mode = {journal}")
    path.chmod(0o444)
    before = path.read_bytes(), path.stat().st_mtime_ns
    spx(command, path)
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before
    assert os.listdir() == ["t.gpkg"]


def test_what_is_still_in_a_write_ahead_log_is_checked():
    path = load("x,y\n1,2\n", "t.db")
    with connect(path) as writer:
        writer.execute("PRAGMA journal_mode = WAL").fetchall()
        writer.execute("DELETE FROM t_rtree")
        assert faults(path) == ["entry-missing: id 1 has no index entry"]


def test_a_lock_is_a_failure_to_check_and_no_fault():
    path = load("x,y\n1,2\n", "t.db")
    with connect(path) as writer:
        writer.execute("BEGIN EXCLUSIVE")
        assert "locked" in spx("verify", "--lock-timeout", 0, path, status=4).stderr
