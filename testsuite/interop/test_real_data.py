"""Public files, loaded with no option, as SQLite and two GDALs see them."""

import random
import re

import pyogrio
import pyogrio.raw
import pytest
import shapely
from command import report, spx
from databases import assert_sound, query
from peers import assert_valid_geopackage, gdal
from shared import expectations
from spatial_sql import geometry_of

# pyogrio passes on the warnings of GDAL.
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module", params=expectations("real-csv", "natural-earth"))
def expected(request):
    row = request.param
    return {**row, "extent": [float(row[bound]) for bound in ("minx", "miny", "maxx", "maxy")]}


@pytest.fixture(scope="module")
def built(expected, tmp_path_factory):
    """The database of each layout."""
    folder = tmp_path_factory.mktemp("built")
    stream = spx("ingest", expected["path"]).stdout
    paths = {"gpkg": folder / "real.gpkg", "rtree": folder / "real.sqlite"}
    for path in paths.values():
        spx("verify", stdin=spx("build", "-o", path, stdin=stream).stdout)
    return paths


def test_the_counts_and_the_extent_are_as_expected(expected, built):
    (table,) = report("info", built["gpkg"])["tables"]
    assert table["table"] == expected["layer"]
    assert table["rows"] == int(expected["feature_count"])
    assert table["entries"] == int(expected["count_with_geometry"])
    assert table["extent"] == expected["extent"]


def test_both_sqlites_pass_both_layouts(built):
    for path in built.values():
        assert_sound(path)


def test_the_geopackage_passes_gdals_validator(built):
    assert_valid_geopackage(built["gpkg"])


def test_ogrinfo_lists_just_that_layer(expected, built):
    for path in built.values():
        listing = gdal("ogrinfo", "-ro", "-q", path)
        assert re.findall(r"^\d+: (\S+)", listing, re.MULTILINE) == [expected["layer"]]


def test_a_current_gdal_reads_every_geometry_of_both_layouts(expected, built):
    for path in built.values():
        assert [name for name, _ in pyogrio.list_layers(path)] == [expected["layer"]]
        meta, _, blobs, _ = pyogrio.raw.read(path, columns=[])
        assert meta["crs"] == "EPSG:4326"
        assert len(blobs) == int(expected["feature_count"])
        assert list(shapely.total_bounds(shapely.from_wkb(blobs))) == expected["extent"]


def test_a_spatial_filter_agrees_with_brute_force(expected, built):
    rows = query(built["gpkg"], f"SELECT fid, geom FROM {expected['layer']} WHERE geom NOTNULL")
    geometries = {key: geometry_of(blob) for key, blob in rows}
    x, y = random.Random(1).choice(shapely.get_coordinates(list(geometries.values())))
    reach = (expected["extent"][2] - expected["extent"][0]) / 20
    window = (x - reach, y - reach, x + reach, y + reach)
    inside = [key for key, shape in geometries.items() if shape.intersects(shapely.box(*window))]
    assert 0 < len(inside) < len(geometries)

    listing = gdal("ogrinfo", "-ro", "-al", "-geom=NO", "-spat", *window, built["gpkg"])
    assert sorted(map(int, re.findall(r"^OGRFeature\(.*\):(\d+)$", listing, re.M))) == inside
    for path in built.values():
        _, keys, _, _ = pyogrio.raw.read(path, columns=[], bbox=window, return_fids=True)
        assert sorted(keys) == inside
