"""One geometry after another: in binary, a line each, or in a cell."""

import struct

import pytest
import shapely
from inputs import loaded, refusal

SHAPES = [
    "POINT (1 2)",
    "LINESTRING Z (0 0 1, 1 1 2)",
    "POLYGON M ((0 0 5, 4 0 6, 4 3 7, 0 0 5))",
    "MULTIPOINT ZM ((1 2 3 4), (5 6 7 8))",
    "GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (0 0, 1 1))",
    "POINT EMPTY",
]
TRIANGLE = "POLYGON ((0 0, 4 0, 4 3, 0 0))"


def wkb(shape, order=1, flavor="iso", srid=0):
    geometry = shapely.set_srid(shapely.from_wkt(shape), srid)
    return shapely.to_wkb(geometry, byte_order=order, flavor=flavor, include_srid=bool(srid))


def gpkg_blob(shape, order):
    header = struct.pack("><"[order] + "2sBBi4d", b"GP", 0, 2 | order, 3857, 0, 9, 0, 9)
    return header + wkb(shape, order)


def geopoly_blob(order):
    return bytes([order, 0, 0, 3]) + struct.pack("><"[order] + "6f", 0, 0, 4, 0, 4, 3)


BLOBS = {
    "iso": (lambda shape, order: wkb(shape, order), -1),
    "extended": (lambda shape, order: wkb(shape, order, "extended", 3857), 3857),
    "geopackage": (gpkg_blob, 3857),
}
CARRIERS = {
    "binary": b"".join,
    "hex": lambda blobs: "".join(f"{blob.hex().upper()}\n" for blob in blobs),
    "psql": lambda blobs: "".join(f"\\x{blob.hex()}\r\n" for blob in blobs),
    "sqlite3": lambda blobs: "".join(f"X'{blob.hex()}'\n" for blob in blobs),
    "cell": lambda blobs: "n,place\n" + "".join(f"a,{blob.hex()}\n" for blob in blobs),
}


@pytest.mark.parametrize("order", [0, 1], ids=["big", "little"])
@pytest.mark.parametrize("carrier", CARRIERS)
class TestEveryCarrier:
    @pytest.mark.parametrize("kind", BLOBS)
    def test_a_blob_becomes_little_endian_iso_wkb(self, kind, carrier, order):
        encode, srs = BLOBS[kind]
        table = loaded(CARRIERS[carrier]([encode(shape, order) for shape in SHAPES]))
        assert (table.wkbs, table.srs) == ([wkb(shape) for shape in SHAPES], srs)

    def test_a_geopoly_blob_becomes_a_closed_polygon(self, carrier, order):
        table = loaded(CARRIERS[carrier]([geopoly_blob(order)] * 2))
        assert (table.shapes, table.warnings) == ([TRIANGLE] * 2, "")


@pytest.mark.parametrize(
    ("text", "shape", "srs"),
    [
        ("polygon((0 0,4 0,4 3,0 0))", TRIANGLE, -1),
        ("SRID=3857;POINTM(1 2 3)", "POINT M (1 2 3)", 3857),
        ("POINT(1 2 3)", "POINT Z (1 2 3)", -1),
        ("MULTIPOINT(1 2,3 4)", "MULTIPOINT ((1 2), (3 4))", -1),
        ("[[0,0],[4,0],[4,3],[0,0]]", TRIANGLE, -1),
        ('{"type":"Point","coordinates":[1,2]}', "POINT (1 2)", 4326),
    ],
)
def test_text_notations_are_read_from_a_line_and_from_a_cell(text, shape, srs):
    for content in (text + "\n", 'n,place\na,"' + text.replace('"', '""') + '"\n'):
        table = loaded(content)
        assert (table.shapes, table.srs) == ([shape], srs)


@pytest.mark.parametrize("null", ["\\N", "NULL"])
def test_a_null_is_a_row_even_on_the_first_line(null):
    assert loaded(f"{null}\nPOINT (1 2)\n{null}\n").shapes == [None, "POINT (1 2)", None]
    assert loaded(f"n,place\na,{null}\nb,POINT (1 2)\n").shapes == [None, "POINT (1 2)"]


def test_every_blank_line_between_geometries_is_counted():
    table = loaded("POINT (1 2)\r\n\r\n\r\n\r\n" * 50_000)
    assert len(table.rows) == 50_000
    assert "in:2: passed over a blank line" in table.warnings
    assert f"; {3 * 49_999} rows in all" in table.warnings


def test_blobs_are_cut_right_across_chunks_and_a_cut_one_is_named():
    blobs = [struct.pack("<BIdd", 1, 1, i, -i) for i in range(30_000)]
    assert loaded(b"".join(blobs)).wkbs == blobs
    assert "in: record 30000: " in refusal(b"".join(blobs)[:-1], "--on-error", "skip")


def test_two_reference_systems_in_one_input_are_refused():
    assert "in:2: " in refusal("SRID=4326;POINT (1 2)\nSRID=3857;POINT (1 2)\n")
