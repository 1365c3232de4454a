"""GeoPackages, and spx's other layouts, as input."""

import math
import shutil
from pathlib import Path

import pytest
import shapely
from command import load, spx
from databases import column, connect, query
from inputs import loaded, read_table, refusal
from peers import gdal
from shared import DATA, expectations, needs_shared

SITES = "id,name,seen,wkt\n70,a,2024-02-29,POINT (1 2)\n-3,b,,\n"
SYSTEM = """SELECT upper(organization), organization_coordsys_id FROM gpkg_spatial_ref_sys
            WHERE srs_id = ?"""


def true_type(table, name):
    """Some writers declare INTEGER, and store fractions."""
    declared = table.types[name].upper()
    has_fractions = any(isinstance(value, float) for value in table.column(name))
    return "REAL" if declared == "INTEGER" and has_fractions else declared


@pytest.mark.parametrize("expected", expectations("real-gpkg"))
def test_a_real_layer_keeps_its_keys_types_values_and_system(expected):
    source = Path(shutil.copyfile(expected["path"], "source.gpkg"))
    before = read_table(source, expected["layer"])
    after = loaded(source, "--layer", expected["layer"])

    assert len(after.rows) == int(expected["feature_count"])
    assert (after.keys, after.rows, after.shapes) == (before.keys, before.rows, before.shapes)
    assert after.types == {name: true_type(before, name) for name in before.names}
    assert query("out.gpkg", SYSTEM, after.srs) == query(source, SYSTEM, before.srs)
    if before.srs is None:
        return
    indexed = column("out.gpkg", "SELECT count(*) FROM rtree_t_geom")
    assert indexed == [int(expected["count_with_geometry"])]
    [extent] = query("out.gpkg", "SELECT min_x, min_y, max_x, max_y FROM gpkg_contents")
    assert extent == pytest.approx([float(expected[k]) for k in ("minx", "miny", "maxx", "maxy")])


@needs_shared
def test_real_curves_load_but_for_the_one_that_no_standard_allows():
    source = Path(shutil.copyfile(DATA / "real-gpkg/nga_import_db.gpkg", "source.gpkg"))
    layer = ("--layer", "non_linear_geometries")
    assert "fid 4: a MULTILINESTRING cannot hold a CIRCULARSTRING" in refusal(source, *layer)
    assert loaded(source, *layer, "--on-error", "skip").keys == [1, 2, 3, 5, 6, 7]


def test_curves_keep_their_bytes_and_are_boxed_with_their_bulge():
    Path("curves.csv").write_text(
        'n,WKT\n1,"CIRCULARSTRING (3 4,-3 4,-4 -3)"\n'
        '2,"CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (4 -3,4 3,3 4),(3 4,4 -3)))"\n'
    )
    gdal("ogr2ogr", "curves.gpkg", "curves.csv", "-nln", "t", "-select", "n")
    assert loaded(Path("curves.gpkg")).wkbs == read_table("curves.gpkg").wkbs
    boxes = query("out.gpkg", "SELECT minx, maxx, miny, maxy FROM rtree_t_geom ORDER BY id")
    assert boxes == [pytest.approx(box, abs=1e-5) for box in [(-5, 3, -3, 5), (3, 5, -3, 4)]]


@pytest.mark.parametrize("layout", ["gpkg", "rtree"])
def test_a_layout_read_back_is_the_table_that_went_in(layout):
    table = loaded(load(SITES, "sites.db", "--layout", layout, "--srs", "EPSG:3857"))
    assert (table.keys, table.shapes, table.srs) == ([-3, 70], [None, "POINT (1 2)"], 3857)
    assert table.types == {"id": "INTEGER", "name": "TEXT", "seen": "DATE"}
    assert table.rows == [(-3, "b", None), (70, "a", "2024-02-29")]


def test_an_undefined_system_stays_undefined():
    assert loaded(load(SITES, "sites.db")).srs == -1


def test_boxes_read_back_are_boxes_again():
    source = load("id,a,b\n7,1,2.5\n", "boxes.db", "--box", "a,b")
    spx("load", source, "-o", "again.db", "--table", "t")
    assert query("again.db", "SELECT * FROM t_rtree") == [(7, 1, 2.5)]


def test_an_index_alone_is_read_as_its_boxes():
    source = load("id,x,y\n7,1,2\n", "index.db", "--index-only")
    exported = spx("export", "--to", "wkt", stdin=spx("ingest", source).stdout).stdout
    assert shapely.from_wkt(exported).bounds == (1, 2, 1, 2)


def test_a_database_may_come_through_a_pipe():
    spx("load", "-o", "piped.gpkg", "--table", "t", stdin=load(SITES, "sites.gpkg").read_bytes())
    assert read_table("piped.gpkg").keys == [-3, 70]


def test_values_that_do_not_fit_their_declared_type_are_kept():
    source = load("x,y\n1,2\n3,4\n", "odd.db")
    with connect(source) as database:
        database.execute(
            """ALTER TABLE t ADD n INTEGER; ALTER TABLE t ADD r REAL; ALTER TABLE t ADD b BLOB;
               UPDATE t SET n = iif(fid = 1, 'n/a', 5), r = 1e999, b = iif(fid = 1, x'00ff', x'')"""
        )
    assert [row[2:] for row in loaded(source).rows] == [
        ("n/a", math.inf, b"\0\xff"),
        ("5", math.inf, b""),
    ]


def test_several_tables_are_listed_until_one_is_chosen():
    source = load(SITES, "two.gpkg")
    gdal("ogr2ogr", "-update", "-nln", "other", source, load("x,y\n5,6\n", "one.gpkg"))
    assert "--layer among 'other', 't'" in refusal(source, status=2)
    assert loaded(source, "--layer", "other").shapes == ["POINT (5 6)"]


def test_options_for_text_are_refused_rather_than_ignored():
    message = refusal(load(SITES, "sites.gpkg"), "--x", "id", "--y", "id", status=2)
    assert "none of the options for CSV" in message
    assert "--skip is for lines" in refusal(Path("sites.gpkg"), "--skip", 1, status=2)
