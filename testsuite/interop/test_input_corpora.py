"""Other people's collections of CSV and GeoJSON cases."""

import csv
import json
import re
import subprocess
import sys

import pytest
from command import SPX, spx
from inputs import loaded, refusal
from shared import DATA, needs_shared

# Their authors' meaning is plain, whatever a linter says. Every other invalid case is refused.
TOLERATED = """
    bad-polygon-interiorring-rhr bad-properties-as-array badfeatureid bbox-4or6elements
    bbox-contains-string bbox-string different-first-last different-first-size
    excessive_precision_truncated featurecollection-type-case featurecollection_changed_semantics
    geometrycollection_nested geometrycollection_single point-toomany polygon_winding_order
    short-line short-linearring short-multilinestring invalid_exterior_not_ccw
    invalid_interior_not_cw invalid_less_three_unique_nodes invalid_unclosed invalid_feature_id_type
    invalid_feature_no_properties invalid_feature_properties_is_array
    invalid_feature_wrong_geometry_key invalid_featurecollection_type_lowercase
    invalid_geometry_bbox_not4or6 invalid_geometry_bbox_not_list invalid_geometry_bbox_not_numbers
"""


def files(pattern, wanted=lambda path: True):
    found = [
        pytest.param(path, id=path.stem) for path in sorted(DATA.glob(pattern)) if wanted(path)
    ]
    return found or [pytest.param(None, marks=needs_shared)]


def is_meant(path):
    return "invalid" not in path.parent.parent.name or path.stem in TOLERATED.split()


def features_of(document):
    kind = document["type"].lower()
    if kind == "featurecollection":
        return document["features"]
    return [document if kind == "feature" else {"geometry": document}]


def positions(item):
    """The x and y of every position in a GeoJSON geometry."""
    if isinstance(item, dict):
        return positions(item.get("coordinates", item.get("geometries")))
    if item and isinstance(item[0], (int, float)):
        return {tuple(item[:2])}
    return {position for part in item or [] for position in positions(part)}


def stored_positions():
    """Those of each row of out.gpkg, by its WKT, as GEOS refuses a line of one vertex."""
    lines = spx("export", "--to", "wkt", stdin=spx("ingest", "out.gpkg").stdout).stdout.splitlines()
    pairs = [re.findall(rb"[(,]([-\d.e]+) ([-\d.e]+)", line) for line in lines]
    return [{(float(x), float(y)) for x, y in row} for row in pairs]


@needs_shared
def test_the_cases_of_the_design_pass():
    run = [sys.executable, DATA.parent / "cases/run", SPX]
    result = subprocess.run(run, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("path", files("csv-spectrum/csvs/*.csv"))
def test_csv_spectrum_is_read_as_its_json_has_it(path):
    expected = json.loads((path.parents[1] / "json" / f"{path.stem}.json").read_bytes())
    if path.stem == "location_coordinates":  # its JSON is wrong
        expected = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    table = loaded(path, "--no-geometry")
    texts = [["" if value is None else str(value) for value in row] for row in table.rows]
    assert [dict(zip(table.names, row, strict=True)) for row in texts] == expected


@pytest.mark.parametrize("path", files("geojson-cases/*/*/*.geojson", is_meant))
def test_geojson_with_a_plain_meaning_keeps_every_position_and_property(path):
    features = features_of(json.loads(path.read_bytes()))
    table = loaded(path, "--id", "none", *(["--srs", "EPSG:3857"] * (path.stem == "issue82")))
    assert stored_positions() == [positions(each.get("geometry")) for each in features]
    for feature, row in zip(features, table.rows, strict=True):
        for name, value in (feature.get("properties") or {}).items():
            stored = row[table.names.index(name)]
            assert stored == value or json.loads(stored) == value


@pytest.mark.parametrize("path", files("geojson-cases/*/*/*.geojson", lambda p: not is_meant(p)))
def test_other_geojson_is_refused_with_its_line(path):
    assert re.search(rf"{re.escape(path.name)}:\d+: ", refusal(path))
