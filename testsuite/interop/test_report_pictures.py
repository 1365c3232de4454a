"""The SVG and the HTML of a report."""

import random
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
import shapely
from command import load, spx
from generated import csv_text
from shapes import LAYOUTS, load_shapes, pairs_of, random_polygons, shapes_csv

NAMESPACE = "http://www.w3.org/2000/svg"
SVG = f"{{{NAMESPACE}}}"
ELEMENTS = (
    "html head meta style title body h1 h2 pre p input label section div table tr th td "
    "svg g path rect circle text"
)


def draw(path, ending, *options, status=0):
    """The document, which must be well-formed, and able neither to run nor to fetch anything."""
    spx("verify", path, "--report", f"r.{ending}", *options, status=status)
    root = ElementTree.parse(f"r.{ending}").getroot()
    for element in root.iter():
        assert element.tag.removeprefix(SVG) in ELEMENTS.split()
        assert not [name for name in element.attrib if re.search("href|src|^on|style", name)]
        if element.tag.endswith("style"):
            assert not re.search(r"url\(|@import", element.text)
    return root


def layer(root, name):
    return root.find(f".//{SVG}g[@id='{name}']")


def outlines(group):
    """Path data by key."""
    paths = group.iter(f"{SVG}path")
    return {int(path[0].text): path.get("d") for path in paths if len(path)}


def findings(root):
    """The keys that have each colour, by the legend's word for it."""
    (picture,) = [svg for svg in root.iter(f"{SVG}svg") if svg.get("viewBox")]
    swatches = [rect.get("fill") for rect in picture.findall(f"{SVG}rect")[1:]]
    words = dict(zip(swatches, (text.text for text in picture.findall(f"{SVG}text")), strict=False))
    groups = layer(root, "findings").findall(f"{SVG}g")
    return {words[group.get("fill")]: sorted(outlines(group)) for group in groups}


def rings_of(data):
    """Of a path of areas."""
    for ring in data.removesuffix("z").split("z"):
        numbers = list(map(int, re.findall(r"-?\d+", ring)))
        yield shapely.LinearRing(
            [(sum(numbers[:end:2]), sum(numbers[1:end:2])) for end in range(2, len(numbers) + 1, 2)]
        )


def test_north_is_up_and_east_is_right():
    path = load_shapes({1: "POINT (0 0)", 2: "POINT (0 5)", 3: "POINT (5 0)"}, "gpkg")
    dots = outlines(layer(draw(path, "svg"), "features"))
    origin, north, east = ([*map(int, re.findall(r"\d+", dots[key])[:2])] for key in (1, 2, 3))
    assert north[0] == origin[0] < east[0]
    assert north[1] < origin[1] == east[1]
    assert east[0] - origin[0] == pytest.approx(origin[1] - north[1], abs=1)


def test_a_hole_runs_against_its_shell_however_it_was_stored():
    wkt = "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0), (1 1, 5 1, 5 5, 1 1))"
    (data,) = outlines(layer(draw(load_shapes({1: wkt}, "gpkg"), "svg"), "features")).values()
    shell, hole = rings_of(data)
    assert shell.is_ccw != hole.is_ccw
    assert shapely.Polygon(hole).area / shapely.Polygon(shell).area == pytest.approx(8 / 81, 0.01)


@pytest.mark.parametrize("ending", ["svg", "html"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_finding_has_its_colour(layout, ending):
    boxes = [(0, 0, 4, 4), (1, 1, 2, 2), (6, 0, 8, 2), (7, 1, 9, 3), (0, 6, 1, 7), (0, 6, 1, 7)]
    shapes = dict(enumerate([shapely.box(*box) for box in [*boxes, (4, 6, 5, 7), (20, 0, 21, 1)]]))
    path = load_shapes({**shapes, -1: "POLYGON ((6 6, 8 8, 8 6, 6 8, 6 6))"}, layout)
    root = draw(path, ending, "--pairs", "--validity", "--expect-within", "0,0,9,9", status=1)
    assert findings(root) == {
        "contains": [0],
        "within": [1],
        "overlaps": [2, 3],
        "equals": [4, 5],
        "outside": [7],
        "invalid": [-1],
    }
    assert sorted(outlines(layer(root, "features"))) == list(range(-1, 8))
    assert len(layer(root, "shape")) == len(layer(root, "findings").findall(f"{SVG}circle")) == 1


def test_each_level_of_nodes_is_drawn():
    text = csv_text(["x", "y"], [(i % 60, i // 60) for i in range(51 * 51 * 2)])
    levels = layer(draw(load(text, "t.gpkg"), "svg"), "nodes")
    assert [level.get("d").count("z") for level in levels] == [2, 102]
    assert len({level.get("stroke") for level in levels}) == 2


def test_the_page_has_the_summary_and_the_first_rows():
    shapes = random_polygons(400)
    path, pairs = load_shapes(shapes, "gpkg"), pairs_of(shapes)
    page = draw(path, "html", "--pairs", "--validity")
    assert page.findtext(".//pre") == spx("verify", path, "--pairs", "--validity").stdout.decode()
    rows = [[cell.text for cell in row] for row in page.iter("tr")]
    assert rows == [["a", "b", "relation"], *([*map(str, pair)] for pair in pairs[:1000])]
    more, none = (paragraph.text for paragraph in page.iter("p"))
    assert more.startswith(f"And {len(pairs) - 1000} more.")
    assert none == "None."


@pytest.mark.parametrize("ending", ["svg", "html"])
def test_text_from_the_data_is_escaped(ending):
    name = "</title></pre><script>alert('&amp;')</script>\"]]>é\x01\ufffe"
    spx("load", "--table", name, "-o", "<img>.db", stdin=shapes_csv({1: "POINT (1 1)"}))
    root = draw("<img>.db", ending, "--validity")
    shown = name.replace("\x01\ufffe", r"\x01\xef\xbf\xbe")
    assert {root.findtext(f".//{SVG}title"), root.findtext(".//h1", shown)} == {shown}


@pytest.mark.parametrize(
    "geometries",
    [
        [],
        [None],
        ["POINT (3 4)"],
        ["LINESTRING (0 0, 0 9)"],
        ["POINT (-1e38 0)", "POINT (1e38 1e-300)"],
        ["POINT (1e-320 0)", "POINT (0 0)"],
    ],
)
def test_an_odd_extent_gives_a_picture_of_a_usual_size(geometries):
    root = draw(load_shapes(dict(enumerate(geometries)), "gpkg"), "svg", "--pairs")
    assert 300 < int(root.get("width")) <= 1000
    assert 300 < int(root.get("height")) <= 1100
    assert len(outlines(layer(root, "features"))) == len(list(filter(None, geometries)))


def scattered_points(seeded):
    """Enough to colour about every other cell of the grid, which is its worst case."""
    return csv_text(["x", "y"], [(seeded.random(), seeded.random()) for _ in range(200_000)])


def long_lines(seeded):
    lines = [[(x / 1500 + seeded.random() / 20, y / 200) for y in range(200)] for x in range(1500)]
    return shapes_csv(dict(enumerate(shapely.linestrings(lines))))


@pytest.mark.parametrize("make", [scattered_points, long_lines])
def test_a_crowd_makes_a_page_of_bounded_size(make):
    path = load(make(random.Random(7)), "t.gpkg")
    page = draw(path, "html", "--expect-within", "0,0,0.5,1", status=1)
    assert Path("r.html").stat().st_size < 3_000_000
    for name in ("features", "findings"):
        assert layer(page, name).find(f".//{SVG}path[@class='c']") is not None
