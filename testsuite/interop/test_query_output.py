"""The forms in which a query's features are written, and --clip."""

import json
import re
import subprocess
from xml.etree import ElementTree

import pyogrio
import pytest
import shapely
from command import load, spx
from databases import column, query
from generated import csv_text
from peers import assert_valid_geopackage, gdal
from shapes import load_shapes
from shared import expectations
from stores import commas, found, store, table

WINDOW = (8, 12, 25, 28)
BOX = ["--bbox", commas(*WINDOW)]
TRIANGLE = shapely.Polygon([(4, 4), (44, 8), (20, 40)])


def in_window(stored):
    return {key: stored.shapes[key] for key in stored.keys(shapely.box(*WINDOW).intersects)}


def written(path, form, *options):
    return spx("query", path, "--to", form, *options).stdout


def assert_same(shapes, expected):
    assert len(shapes) == len(expected) > 0
    assert shapely.equals_exact(shapely.normalize(shapes), shapely.normalize([*expected])).all()


@pytest.mark.parametrize("name", ["gpkg", "hilbert"])
def test_each_form_has_the_features(name):
    path, expected = store(name).path, in_window(store(name))
    rows = table("query", path, *BOX)
    assert [(int(row["fid"]), int(row["n"])) for row in rows] == [(key, key) for key in expected]
    assert_same(shapely.from_wkt([row["geom"] for row in rows]), expected.values())

    assert_same(shapely.from_wkt(written(path, "wkt", *BOX).splitlines()), expected.values())
    assert written(path, "wkb", *BOX) == b"".join(shape.wkb for shape in expected.values())

    features = json.loads(written(path, "geojson", *BOX))["features"]
    assert [(f["id"], f["properties"]["n"]) for f in features] == [(key, key) for key in expected]
    assert_same([shapely.geometry.shape(f["geometry"]) for f in features], expected.values())
    assert list(map(json.loads, written(path, "geojsonseq", *BOX).splitlines())) == features


def test_a_picture_has_a_mark_for_each_feature():
    stored = store("gpkg")
    picture = ElementTree.fromstring(written(stored.path, "svg", *BOX))
    titles = [title.text for title in picture.findall(".//{*}title")]
    assert [int(title.split()[-1]) for title in titles[1:]] == list(in_window(stored))


@pytest.mark.parametrize("name", ["gpkg", "hilbert", "geopoly", "boxes", "index-only"])
def test_a_stream_builds_the_same_features(name):
    stored = store(name)
    expected = in_window(stored)
    receipt = spx("build", "--table", "t", "-o", "t.db", stdin=written(stored.path, "spx", *BOX))
    spx("verify", stdin=receipt.stdout)
    assert query("t.db", "SELECT fid, n FROM t") == [(key, key) for key in sorted(expected)]
    assert found("t.db", "--intersects", TRIANGLE.wkt) == sorted(
        key for key, shape in expected.items() if shape.intersects(TRIANGLE)
    )


def test_nothing_found_is_still_a_whole_document():
    path, nowhere = store("gpkg").path, ["--bbox", "99,99,99,99"]
    assert written(path, "csv", *nowhere) == b"fid,n,geom\n"
    assert json.loads(written(path, "geojson", *nowhere))["features"] == []
    assert ElementTree.fromstring(written(path, "svg", *nowhere)).tag.endswith("svg")
    spx("build", "-o", "t.db", stdin=written(path, "spx", *nowhere))
    assert column("t.db", "SELECT name FROM pragma_table_info('t')") == ["fid", "geom", "n"]


@pytest.mark.parametrize("name", ["gpkg", "geopoly"])
@pytest.mark.parametrize(
    ("options", "outline"),
    [
        (BOX, shapely.box(*WINDOW)),
        (["--intersects", TRIANGLE.wkt], TRIANGLE),
        ([*BOX, "--intersects", TRIANGLE.wkt], shapely.box(*WINDOW) & TRIANGLE),
        (["--range", "21,,,"], shapely.box(21, -99, 99, 99)),
    ],
)
def test_clipping_leaves_the_common_part(name, options, outline):
    stored = store(name)
    rows = table("query", stored.path, *options, "--clip")
    assert [int(row["fid"]) for row in rows] == found(stored.path, *options)
    for row in rows:
        clipped, expected = shapely.from_wkt(row["geom"]), stored.shapes[int(row["fid"])] & outline
        assert clipped.area == pytest.approx(expected.area, abs=1e-9)
        assert clipped.is_empty == expected.is_empty
        assert clipped.is_empty or expected.buffer(1e-6).covers(clipped)
        assert clipped.is_empty or clipped.buffer(1e-6).covers(expected)


def test_clipping_keeps_z_and_says_when_it_drops_m():
    shapes = {1: "LINESTRING ZM (0 0 0 1, 4 0 8 1)", 2: "LINESTRING ZM (0 0 0 1, 1 0 8 1)"}
    result = spx("query", load_shapes(shapes, "gpkg"), "--bbox", "-1,-1,2,1", "--clip", "--to=wkt")
    assert result.stdout == b"LINESTRING Z (0 0 0,2 0 4)\nLINESTRING ZM (0 0 0 1,1 0 8 1)\n"
    assert "dropped the M, or cut the arcs into short lines, of 1 feature\n" in result.stderr


def test_polygons_that_clipping_makes_other_types_build_a_valid_geopackage():
    arch = shapely.box(0, 0, 6, 6) - shapely.box(2, 0, 4, 4)
    path = load_shapes({1: arch, 2: shapely.box(0, 2, 1, 3)}, "gpkg")
    stream = written(path, "spx", "--bbox", "0,0,6,2", "--clip")
    spx("build", "-o", "t.gpkg", stdin=stream)
    assert_valid_geopackage("t.gpkg")
    kinds = [shape.geom_type for shape in shapely.from_wkb(pyogrio.raw.read("t.gpkg")[2])]
    assert kinds == ["MultiPolygon", "LineString"]


@pytest.fixture(scope="module")
def long_rows(tmp_path_factory):
    """The later batches are each larger than the 4 MiB that may be held back."""
    rows = [(key, key, 0, f"{key:04}" * 75_000) for key in range(1, 101)]
    path = tmp_path_factory.mktemp("long") / "t.db"
    return load(csv_text(["fid", "x", "y", "words"], rows), path), rows


@pytest.mark.parametrize("options", [[], ["--bbox", "0,0,100,0"], ["--near", "0,0", "--limit=100"]])
def test_batches_too_large_to_hold_come_in_order_on_any_number_of_threads(long_rows, options):
    path, rows = long_rows
    lines = [f"{key},{words},POINT ({key} 0)\n" for key, _, _, words in rows]
    expected = "".join(["fid,words,geom\n", *lines]).encode()
    streams = set()
    for threads in (1, 2, 5):
        is_same = written(path, "csv", *options, "--select=words", "-j", threads) == expected
        assert is_same
        streams.add(written(path, "spx", *options, "--select=words", "-j", threads))
    (stream,) = streams
    is_same = spx("export", stdin=stream).stdout == expected
    assert is_same


@pytest.mark.parametrize("form", ["geojson", "ids", "svg", "spx"])
def test_the_bytes_do_not_depend_on_threads(form):
    path = store("gpkg", 12_000).path
    assert path.stat().st_size > 2**20, "a smaller file is read by one thread"
    options = ["--intersects", TRIANGLE.wkt, "--select=n"]
    first, *others = [written(path, form, *options, "-j", threads) for threads in (1, 2, 5)]
    assert len(first) > 10_000
    assert others == [first, first]


@pytest.mark.parametrize("expected", expectations("real-gpkg")[::3])
def test_a_window_on_another_writers_geopackage_is_that_of_gdal(expected):
    path, layer = expected["path"], expected["layer"]
    assert len(found(path, "--table", layer)) == int(expected["feature_count"])
    if not expected["minx"]:
        return
    west, south, east, north = (float(expected[name]) for name in ("minx", "miny", "maxx", "maxy"))
    window = (west - 1, south - 1, (west + east) / 2, (south + north) / 2)
    command = ["ogrinfo", "-ro", "-q", "-spat", *map(str, window), path, layer]
    theirs = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    keys = sorted(map(int, re.findall(r"^OGRFeature\(.*\):(\d+)$", theirs, re.MULTILINE)))
    assert found(path, "--table", layer, "--bbox", commas(*window)) == keys


def test_geojson_is_reprojected_as_gdal_does_it():
    path = load("x,y\n1000000,2000000\n", "t.gpkg", "--srs", "EPSG:3857")
    theirs = gdal("ogr2ogr", "-f", "GeoJSONSeq", "/vsistdout/", path)
    ours = json.loads(written(path, "geojsonseq"))["geometry"]["coordinates"]
    assert ours == pytest.approx(json.loads(theirs)["geometry"]["coordinates"], abs=1e-6)
