"""GeoJSON as it is found."""

import json

import pytest
from inputs import collection, feature, loaded, point, refusal, sequence

FIRST, SECOND = feature({"n": 1}, point(1, 2)), feature({"n": 2}, point(3, 4))
MERCATOR = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}

FORMS = {
    "collection": collection(FIRST, SECOND),
    "indented and sorted": json.dumps(
        json.loads(collection(FIRST, SECOND)), indent=2, sort_keys=True
    ),
    "array": json.dumps([FIRST, SECOND]),
    "lines": sequence(FIRST, SECOND),
    "lines with commas": sequence(FIRST, SECOND).replace("\n", ",\n"),
    "record separators": f"\x1e{sequence(FIRST)}\x1e{sequence(SECOND)}",
    "two collections": collection(FIRST) + collection(SECOND),
    "byte-order mark": collection(FIRST, SECOND).encode("utf-8-sig"),
    "utf-16": collection(FIRST, SECOND).encode("utf-16"),
    "name and boxes": collection({**FIRST, "bbox": [0, 0, 9, 9]}, SECOND, name="a", bbox=[0] * 4),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_arrangement_gives_the_same_rows_in_silence(form):
    table = loaded(FORMS[form])
    assert (table.rows, table.shapes) == ([(1,), (2,)], ["POINT (1 2)", "POINT (3 4)"])
    assert (table.srs, table.warnings) == (4326, "")


def test_bare_geometries_are_rows():
    assert loaded(sequence(point(1, 2), point(3, 4, 5))).shapes == [
        "POINT (1 2)",
        "POINT Z (3 4 5)",
    ]


FAR = point(1e6, 6e6)
WITH_CRS = {
    "before": json.dumps({"crs": MERCATOR, "features": [feature({}, FAR)]}),
    "chunks after": collection(*[feature({}, FAR)] * 6000, crs=MERCATOR),
    "in the feature": sequence(feature({}, FAR, crs=MERCATOR)),
    "in the geometry": sequence(feature({}, {**FAR, "crs": MERCATOR})),
    "as a code": collection(feature({}, FAR), crs={"type": "EPSG", "properties": {"code": 3857}}),
}


@pytest.mark.parametrize("place", WITH_CRS)
def test_a_legacy_crs_counts_wherever_it_is(place):
    table = loaded(WITH_CRS[place])
    assert (table.srs, set(table.shapes)) == (3857, {"POINT (1000000 6000000)"})


def test_a_crs_that_comes_too_late_for_reprojection_is_refused():
    late = collection(*[FIRST] * 6000, crs=MERCATOR)
    assert "--srs EPSG:3857" in refusal(late, "--to-srs", "EPSG:4326")


def test_a_crs_without_a_code_is_undefined_with_a_warning():
    table = loaded(collection(FIRST, crs={"type": "link", "properties": {"href": "a.prj"}}))
    assert table.srs == -1
    assert "no EPSG code" in table.warnings


def test_metres_without_a_crs_are_refused():
    assert "--srs" in refusal(collection(feature({}, FAR)))


def test_the_last_line_may_bring_a_property_and_change_a_type():
    table = loaded(sequence(*[FIRST] * 6000, feature({"n": "one", "late": True})))
    assert table.types == {"n": "TEXT", "late": "BOOLEAN"}
    assert table.rows == [("1", None)] * 6000 + [("one", 1)]


def test_strings_stay_text_and_nested_values_stay_json():
    table = loaded(sequence(feature({"zip": "12", "empty": "", "tags": {"a": [1, None]}})))
    assert set(table.types.values()) == {"TEXT"}
    assert table.rows[0][:2] == ("12", "")
    assert json.loads(table.rows[0][2]) == {"a": [1, None]}


def test_a_property_that_comes_twice_keeps_both_values():
    table = loaded('{"type":"Feature","properties":{"a":1,"a":2},"geometry":null}')
    assert (table.names, table.rows) == (["a", "a_2"], [(1, 2)])


def test_a_features_own_id_is_its_key_and_does_not_hide_a_property_of_that_name():
    table = loaded(sequence(feature({"id": "x"}, id=7)))
    assert (table.keys, table.rows) == ([7], [(7, "x")])


def test_a_foreign_member_of_a_feature_is_warned_of():
    warnings = loaded(sequence(FIRST, {**SECOND, "style": "red"})).warnings
    assert "in:2: left out a member" in warnings
    assert "style" in warnings


@pytest.mark.parametrize(
    "text",
    [
        collection(FIRST, metadata={"source": "a"}),
        json.dumps({"metadata": 1, "type": "FeatureCollection", "features": [FIRST]}),
    ],
    ids=["after", "before"],
)
def test_a_foreign_member_of_a_collection_is_warned_of(text):
    assert "of the collection that is not a feature: metadata" in loaded(text).warnings


def test_a_foreign_member_of_a_geometry_is_warned_of():
    warnings = loaded(sequence(feature({}, {**point(1, 2), "radius": 5}))).warnings
    assert "in:1: left out what a geometry's JSON has besides" in warnings


def test_a_bare_geometry_may_bring_properties():
    table = loaded(sequence({**point(1, 2), "properties": {"n": 1}}))
    assert (table.rows, table.warnings) == ([(1,)], "")


def in_a_cell(item):
    return 'n,place\na,"' + json.dumps(item).replace('"', '""') + '"\n'


def test_a_feature_in_a_cell_keeps_its_crs_and_warns_of_its_properties():
    table = loaded(in_a_cell(feature({}, FAR, crs=MERCATOR)))
    assert (table.srs, table.warnings) == (3857, "")
    assert "in:2: left out what" in loaded(in_a_cell(FIRST)).warnings


def test_where_features_share_a_line_the_message_counts_them():
    assert "in:1: feature 3: " in refusal(collection(FIRST, SECOND, feature({}, point(1))))


def test_a_collection_that_is_cut_anywhere_is_refused_even_when_skipping():
    text = collection(FIRST, SECOND)
    for size in range(text.index("[") + 1, len(text), 7):
        assert "in:1" in refusal(text[:size], "--on-error", "skip")
