"""Reference systems, with GDAL as the referee."""

import select
import socket
import subprocess
from pathlib import Path

import pytest
import shapely
from databases import column
from inputs import loaded, refusal
from peers import assert_valid_geopackage, gdal


def transformed(source, target, *coordinates):
    command = ["gdaltransform", "-s_srs", source, "-t_srs", target]
    given = " ".join(map(str, coordinates))
    result = subprocess.run(command, input=given, capture_output=True, text=True, check=True)
    return pytest.approx([float(word) for word in result.stdout.split()][: len(coordinates)])


def vertices(table):
    return shapely.get_coordinates(shapely.from_wkb(table.wkbs)).tolist()


@pytest.mark.parametrize("code", [3857, 27700, 4258, 7415])
def test_srs_stores_a_definition_that_gdal_knows_for_that_code(code):
    assert loaded("x,y\n1,2\n", "--srs", f"EPSG:{code}").srs == code
    [stored] = column(
        "out.gpkg", f"SELECT definition FROM gpkg_spatial_ref_sys WHERE srs_id={code}"
    )
    assert gdal("gdalsrsinfo", "-o", "epsg", stored).split() == [f"EPSG:{code}"]


@pytest.mark.parametrize(
    ("source", "target", "x", "y"),
    [
        ("EPSG:4326", "EPSG:3857", 13.4, 52.5),
        ("EPSG:27700", "EPSG:4326", 530000, 180000),
        ("EPSG:4326", "EPSG:3035", 13.4, 52.5),  # whose first axis is north
        ("EPSG:31467", "EPSG:25832", 3500000, 5400000),  # whose first axis is north
        ("EPSG:2263", "EPSG:4269", 988000, 215000),  # in feet
    ],
)
def test_to_srs_agrees_with_gdal_and_leaves_the_columns(source, target, x, y):
    table = loaded(f"x,y\n{x},{y}\n", "--srs", source, "--to-srs", target)
    assert vertices(table) == [transformed(source, target, x, y)]
    assert (f"EPSG:{table.srs}", table.rows) == (target, [(x, y)])


def test_rows_in_different_systems_are_brought_to_one():
    table = loaded("SRID=4326;POINT (9 48)\nSRID=32632;POINT (500000 0)\n", "--to-srs", "3857")
    assert vertices(table) == [transformed("EPSG:4326", "EPSG:3857", 9, y) for y in (48, 0)]


def test_z_and_m_come_through_a_reprojection():
    table = loaded("SRID=4326;POINT ZM (0 0 3 4)\n", "--to-srs", "EPSG:3857")
    assert table.shapes == ["POINT ZM (0 0 3 4)"]


def test_an_esri_prj_beside_the_input_is_identified_unless_overruled():
    Path("wells.prj").write_text(gdal("gdalsrsinfo", "-o", "wkt_esri", "EPSG:25832"))
    assert loaded("x,y\n1,2\n", name="wells.csv").srs == 25832
    assert loaded("x,y\n1,2\n", "--srs", "EPSG:3857", name="wells.csv").srs == 3857


def test_a_prj_with_no_code_is_stored_and_can_be_reprojected():
    own = "+proj=tmerc +lon_0=10.5 +x_0=12345 +ellps=WGS84"
    Path("wells.prj").write_text(gdal("gdalsrsinfo", "-o", "wkt1", own))
    loaded("x,y\n1,2\n", name="wells.csv")
    assert_valid_geopackage("out.gpkg")
    stored = Path("out.gpkg").rename("own.gpkg")
    assert vertices(loaded(stored, "--to-srs", "4326")) == [transformed(own, "EPSG:4326", 1, 2)]


def test_a_prj_that_cannot_be_read_is_refused():
    Path("wells.prj").write_text("Amersfoort")
    assert "wells.prj: " in refusal("x,y\n1,2\n", name="wells.csv")


@pytest.mark.parametrize(
    ("text", "options", "status", "reason"),
    [
        ("x,y\n1,2\n", "--to-srs EPSG:3857", 2, "give it with --srs"),
        ("x,y\n1,2\n", "--srs EPSG:999999", 2, "no reference system EPSG:999999"),
        ("SRID=999999;POINT (1 2)\n", "--to-srs EPSG:3857", 3, "in:1: PROJ knows no way"),
        ("lon,lat\n1,2\n", "--to-srs EPSG:5703", 2, "a system of heights"),
        ("lon,lat\n1,2\n", "--to-srs EPSG:4978", 3, "in:2: the geometry has no Z"),
        ("lon,lat\n-170,-52\n", "--to-srs EPSG:3035", 3, "in:2: a vertex has no place"),
    ],
)
def test_what_cannot_be_reprojected_is_refused(text, options, status, reason):
    assert reason in refusal(text, *options.split(), status=status)


def test_proj_fetches_no_grid_though_the_environment_tells_it_to(monkeypatch):
    """PROJ's best way from NAD27 needs a grid that Debian does not ship."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        monkeypatch.setenv("PROJ_NETWORK", "ON")
        monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", f"http://127.0.0.1:{server.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "*")
        table = loaded("x,y\n-100,40\n", "--srs", "EPSG:4267", "--to-srs", "EPSG:4326")
        callers, _, _ = select.select([server], [], [], 0)
    assert not callers
    assert shapely.from_wkb(table.wkbs[0]).distance(shapely.Point(-100, 40)) < 0.001
