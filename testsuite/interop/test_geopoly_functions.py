"""The extension's functions beside the real geopoly's, and beside GEOS where that one is wrong."""

import json
from random import Random

import apsw
import pytest
import shapely
from extension import (
    apsw_without_geopoly,
    blob,
    library_for_apsw,
    loaded,
    ours,
    ours_in_apsw,
    points_of,
    real,
    rows,
    star,
    value,
)

TRIANGLE = "[[0,0],[6,0],[6,2],[0,0]]"
OF_ONE_POLYGON = [
    "geopoly_blob(?1)",
    "geopoly_json(?1)",
    "geopoly_svg(?1)",
    "geopoly_svg(?1, 'class=\"a\"', NULL, '', 7)",
    "geopoly_bbox(?1)",
    "geopoly_ccw(?1)",
    "geopoly_xform(?1, 1.5, -0.1, 0.3, -2, 1e3, '7')",
    "geopoly_xform(?1, NULL, 1, 1, 0, 'x', 0)",
    "geopoly_contains_point(?1, NULL, 0.25)",
    "geopoly_debug(?1)",
]


def assert_same(sql, cases, host=ours_in_apsw):
    """By default both are in one SQLite, since the spelling of numbers is the host's."""
    actual, expected = host(), real()
    for case in cases:
        assert rows(actual, sql, *case) == rows(expected, sql, *case), case


def any_form(random, points):
    form = random.choice(["<", ">", "json"])
    return json.dumps([*points, points[0]]) if form == "json" else blob(points, form)


@pytest.mark.parametrize("call", OF_ONE_POLYGON)
def test_functions_of_one_polygon_are_as_the_real_ones(call):
    random, cases = Random(1), []
    for _ in range(300):
        scale = 10 ** random.uniform(-7, 9)
        points = star(random, scale, scale * random.uniform(-2, 2), scale * random.uniform(-2, 2))
        cases.append([any_form(random, points[:: random.choice([1, -1])])])
    assert_same(f"SELECT {call}", cases)


ODD_NUMBERS = ".5 -.5 +1 01 -01 1. 1.e1 1e2 1E+2 1e-2 1e - -0 0x1 1e39 NaN null"
ODD_VALUES = [
    None,
    7,
    1.5,
    "",
    "[]",
    "[[]]",
    "junk",
    '{"type": "Polygon"}',
    "[[0,0],[1,0],[0,0]]",
    "[[0,0],[1,0],[1,1],[0,1]]",
    "[[[0,0],[1,0],[1,1],[0,0]]]",
    " [ [0 ,0],\n[1,\t0],[1,1] ,\r[0,0] ] ",
    "[[0,0],[1,0],[1,1],[0,0],]",
    "[[0,0],[1,0],[1,1],[0,0]] x",
    "[[0,0],[1,0],[1,1],[0,0]",
    "[[0,0][1,0],[1,1],[0,0]]",
    "[[0,0],,[1,0],[1,1],[0,0]]",
    "[[0,0,9],[1,0,9,9],[1,1],[0,0]]",
    "[[0.1,0],[1,0],[1,1],[0.1000000001,0]]",
    *(f"[[0,0],[{number},0],[1,1],[0,0]]" for number in ODD_NUMBERS.split()),
    "[[0,0],[1.0000000596046447755,0],[1,1],[0,0]]",
    b"",
    blob([(0, 0), (1, 0)]),
    blob([(0, 0), (1, 0), (1, 1)]) + b"\0",
    blob([(0, 0), (1, 0), (1, 1), (0, 1)])[:-8],
    b"\2" + blob([(0, 0), (1, 0), (1, 1)])[1:],
    TRIANGLE.encode() + b"   ",
]


@pytest.mark.parametrize("odd", ODD_VALUES, ids=repr)
def test_the_same_values_are_polygons(odd):
    assert_same("SELECT geopoly_blob(?1), geopoly_json(?1)", [[odd]])


def test_what_is_no_polygon_gives_null():
    calls = [
        *OF_ONE_POLYGON,
        "geopoly_area(?1)",
        "geopoly_group_bbox(?1)",
        "geopoly_svg()",
        *(f"geopoly_{name}(?1, ?2), geopoly_{name}(?2, ?1)" for name in ["overlap", "within"]),
    ]
    database = ours()
    for odd in [None, 7, "", "junk", "[[0,0]]", b"", bytes(28)]:
        assert set(rows(database, f"SELECT {', '.join(calls)}", odd, TRIANGLE)[0]) == {None}


def test_regular_polygons_are_the_real_ones():
    random = Random(2)
    cases = [
        [random.uniform(-99, 99), random.uniform(-99, 99), random.uniform(-1, 50), sides]
        for sides in [*range(-1, 200), 1000, 1001, 2**31, None, "5", 4.9]
    ]
    assert_same("SELECT geopoly_regular(?, ?, ?, ?)", [*cases, [0, 0, 0, 4]], ours)


def test_a_groups_box_is_the_real_one():
    random = Random(3)
    cases = [
        [json.dumps([None, *([*ring, ring[0]] for ring in rings)])]
        for rings in ([star(random, 5) for _ in range(count)] for count in range(20))
    ]
    assert_same("SELECT geopoly_group_bbox(value) FROM json_each(?)", cases, ours)


def test_a_groups_box_leaves_out_junk():
    polygons = json.dumps(["junk", [[5, 5], [6, 5], [6, 7], [5, 5]]])
    box = value(ours(), "SELECT geopoly_group_bbox(value) FROM json_each(?)", polygons)
    assert points_of(box) == [(5, 5), (6, 5), (6, 7), (5, 7)]


def test_polygons_in_general_position_relate_as_in_the_real_one():
    random = Random(4)
    shapes = [any_form(random, star(random, random.choice([3, 20, 90]))) for _ in range(70)]
    cases = [[a, b, random.uniform(0, 100), random.uniform(0, 100)] for a in shapes for b in shapes]
    sql = "SELECT geopoly_overlap(?1, ?2), geopoly_within(?1, ?2), geopoly_contains_point(?1, ?, ?)"
    assert_same(sql, cases, ours)
    database = ours()
    assert {rows(database, sql, *case)[0][0] for case in cases} == {0, 1, 2, 3, 4}


def test_polygons_on_a_grid_relate_as_in_geos():
    random, database = Random(5), ours()
    rings = ([(random.randrange(5), random.randrange(5)) for _ in range(4)] for _ in range(200))
    rings = [ring for ring in rings if shapely.Polygon(ring).is_valid]
    for a in rings:
        for b in rings:
            matrix = shapely.Polygon(a).relate(shapely.Polygon(b))
            code = {"22": 1, "F2": 2, "2F": 3, "FF": 4}[matrix[2] + matrix[6]] * (matrix[0] == "2")
            assert rows(
                database, "SELECT geopoly_overlap(?1, ?2), geopoly_within(?1, ?2)", blob(a), blob(b)
            ) == [(code, {2: 1, 4: 2}.get(code, 0))], (a, b)


def test_areas_are_those_of_geos_with_a_sign():
    random, database = Random(6), ours()
    for _ in range(200):
        points = points_of(blob(star(random, 100, 500_000, 5_000_000)))
        area = shapely.Polygon(points).area
        assert value(database, "SELECT geopoly_area(?)", blob(points)) == pytest.approx(area, 1e-12)
        assert value(database, "SELECT geopoly_area(?)", blob(points[::-1])) == pytest.approx(-area)


def test_a_vertex_as_it_was_written_is_on_the_boundary():
    sql = "SELECT geopoly_contains_point('[[0.1,0.1],[1,0.1],[0.5,0.7],[0.1,0.1]]', ?, ?)"
    places = [(0.1, 0.1), (0.5, 0.7), (0.3, 0.1), (0.5, 0.3), (0.1, 0.0999)]
    assert [value(ours(), sql, *place) for place in places] == [1, 1, 1, 2, 0]


def test_the_functions_serve_in_the_schema_even_if_it_is_not_trusted():
    database = ours()
    database.executescript(
        """PRAGMA trusted_schema = OFF;
        CREATE TABLE t (shape, area AS (geopoly_area(shape)));
        CREATE INDEX by_area ON t (geopoly_area(shape))"""
    )
    rows(database, "INSERT INTO t VALUES (?)", TRIANGLE)
    assert value(database, "SELECT area FROM t") == 6


def test_a_built_in_geopoly_is_left_alone():
    """The real one is known by its mistakes: this square's area, and taking junk for a shape."""
    area = "SELECT geopoly_area('[[0,0],[4097,0],[4097,4097],[0,4097],[0,0]]')"
    database = loaded(real(), library_for_apsw())
    assert value(database, area) == value(real(), area) != 4097**2
    assert value(ours_in_apsw(), area) == 4097**2
    database.execute("CREATE VIRTUAL TABLE t USING geopoly(); INSERT INTO t VALUES ('junk')")
    assert rows(database, "SELECT * FROM t") == [("junk",)]


def test_a_second_sqlite_in_one_process_is_refused_and_the_first_goes_on():
    first = ours()
    with pytest.raises(apsw.ExtensionLoadingError, match="already serves another SQLite"):
        loaded(apsw_without_geopoly())
    assert value(first, "SELECT geopoly_area(?)", TRIANGLE) == 6
