"""Random tables, through every writer and back through every reader."""

import csv
import datetime
import io
import json
import random
import struct
from pathlib import Path

import pytest
import shapely
from command import spx
from databases import column
from inputs import loaded
from peers import gdal

ROWS = 300
LETTERS = ["a", "Z", "7", " ", ",", ";", '"', "'", "\\", "\n", "\r", "\t", "é", "表", "🙂", "\x1b"]
TYPES = {
    "count": "INTEGER",
    "size": "REAL",
    "note": "TEXT",
    "open": "BOOLEAN",
    "day": "DATE",
    "moment": "DATETIME",
}
KINDS = [
    "POINT",
    "LINESTRING",
    "POLYGON",
    "MULTIPOINT",
    "MULTILINESTRING",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
]


def random_row(chance):
    moment = datetime.datetime(1900, 1, 1) + datetime.timedelta(
        milliseconds=chance.randrange(2**42)
    )
    values = (
        chance.randrange(-(2**63), 2**63) >> chance.randrange(64),
        chance.choice([1.0, chance.uniform(-1, 1)]) * 10.0 ** chance.randint(-300, 300),
        "".join(chance.choices(LETTERS, k=chance.randint(1, 12))),
        chance.random() < 0.5,
        moment.date().isoformat(),
        moment.isoformat(timespec="milliseconds") + "Z",
    )
    return tuple(None if chance.random() < 0.1 else value for value in values)


def random_wkt(chance, axes, kinds=KINDS):
    """Rings follow the right-hand rule, so that GeoJSON has no need to turn them."""

    def vertex(x, y):
        ordinates = [x + chance.random(), y + chance.random()]
        return " ".join(map(repr, ordinates + [chance.gauss(0, 1e3) for _ in axes]))

    def listed(items):
        return f"({','.join(items)})"

    def ring(x, y, corners):
        vertices = [vertex(x + east, y + north) for east, north in corners]
        return listed([*vertices, vertices[0]])

    def body(kind):
        x, y, parts = (
            chance.randint(-170, 150),
            chance.randint(-80, 60),
            range(chance.randint(1, 3)),
        )
        if kind == "POINT":
            return listed([vertex(x, y)])
        if kind == "LINESTRING":
            return listed([vertex(x, y), *(vertex(x, y) for _ in parts)])
        if kind == "POLYGON":
            shell, hole = [(0, 0), (20, 0), (0, 20)], [(2, 2), (2, 8), (8, 2)]
            return listed(ring(x, y, each) for each in [shell, hole][: len(parts)])
        if kind == "GEOMETRYCOLLECTION":
            return listed(random_wkt(chance, axes, KINDS[:-1]) for _ in parts)
        return listed(body(kind.removeprefix("MULTI")) for _ in parts)

    kind = chance.choice(kinds)
    return f"{kind} {axes} {body(kind)}"


def random_geometry(chance):
    if chance.random() < 0.1:
        return shapely.from_wkt(chance.choice([None, *(f"{kind} EMPTY" for kind in KINDS)]))
    return shapely.from_wkt(random_wkt(chance, chance.choice(["", "Z", "M", "ZM"])))


def wkbs(geometries, dimensions=4):
    return list(shapely.to_wkb(geometries, byte_order=1, flavor="iso", output_dimension=dimensions))


@pytest.fixture(params=range(3))
def chance(request):
    return random.Random(request.param)


@pytest.fixture
def rows(chance):
    return [random_row(chance) for _ in range(ROWS)]


@pytest.fixture
def geometries(chance):
    return [random_geometry(chance) for _ in range(ROWS)]


@pytest.fixture
def stream(rows, geometries):
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow([*TYPES, "geom"])
    for row, wkb in zip(rows, wkbs(geometries), strict=True):
        writer.writerow([*row, wkb and wkb.hex()])
    return spx(
        "ingest", "--srs", "EPSG:4326", "--type", "open=BOOLEAN", stdin=text.getvalue()
    ).stdout


def exported(stream, form):
    return spx("export", "--to", form, stdin=stream).stdout


@pytest.mark.parametrize("writer", ["pages", "sql"])
@pytest.mark.parametrize("layout", ["gpkg", "rtree"])
def test_a_database_carries_everything(layout, writer, stream, rows, geometries):
    spx("build", "-o", "first.db", "--layout", layout, "--writer", writer, stdin=stream)
    table = loaded(Path("first.db"))
    assert (table.types, table.rows, table.srs) == (TYPES, rows, 4326)
    assert table.wkbs == wkbs(geometries)


def test_csv_carries_all_but_the_boolean_type(stream, rows, geometries):
    table = loaded(exported(stream, "csv"), "--type", "open=BOOLEAN")
    assert (table.types, table.rows, table.wkbs) == (TYPES, rows, wkbs(geometries))


def test_python_and_geos_read_the_same_from_the_csv(stream, rows, geometries):
    records = list(csv.DictReader(io.StringIO(exported(stream, "csv").decode(), newline="")))
    readers = (int, float, str, json.loads, str, str)
    assert rows == [
        tuple(
            read(record[name]) if record[name] else None
            for name, read in zip(TYPES, readers, strict=True)
        )
        for record in records
    ]
    assert wkbs(shapely.from_wkt([record["geom"] or None for record in records])) == wkbs(
        geometries
    )


def without_m(geometries):
    return [wkbs([each], 3 if shapely.has_z(each) else 2)[0] for each in geometries]


@pytest.mark.parametrize("form", ["geojson", "geojsonseq"])
def test_geojson_carries_all_but_m(form, stream, rows, geometries):
    text = exported(stream, form)
    table = loaded(text)
    assert (table.types, table.rows, table.wkbs) == (TYPES, rows, without_m(geometries))
    features = (
        json.loads(text)["features"] if form == "geojson" else map(json.loads, text.splitlines())
    )
    assert [tuple(feature["properties"].values()) for feature in features] == rows


@pytest.mark.parametrize("form", ["wkt", "wkb"])
def test_wkt_and_wkb_carry_every_geometry_in_its_place(form, stream, geometries):
    filled = [shapely.GeometryCollection() if each is None else each for each in geometries]
    assert loaded(exported(stream, form)).wkbs == wkbs(filled)


def hex_lines(blobs):
    return "".join(f"{blob.hex()}\n" for blob in blobs)


@pytest.mark.parametrize("join", [b"".join, hex_lines], ids=["binary", "hex"])
class TestBlobs:
    def test_geopackage_blobs_carry_every_geometry_and_the_system(self, join, stream, geometries):
        spx("build", "-o", "first.gpkg", stdin=stream)
        table = loaded(join(column("first.gpkg", "SELECT geom FROM features WHERE geom NOT NULL")))
        assert (table.wkbs, table.srs) == (list(filter(None, wkbs(geometries))), 4326)

    def test_big_endian_extended_wkb_does_too(self, join, geometries):
        present = shapely.set_srid([each for each in geometries if each is not None], 3857)
        blobs = shapely.to_wkb(present, byte_order=0, include_srid=True, output_dimension=4)
        table = loaded(join(blobs))
        assert (table.wkbs, table.srs) == (wkbs(present), 3857)

    def test_geopoly_blobs_carry_a_ring_of_floats(self, join, chance):
        def ordinate():
            return struct.unpack("f", struct.pack("f", chance.gauss(0, 1e3)))[0]

        rings = [
            [[ordinate(), ordinate()] for _ in range(chance.randint(3, 30))] for _ in range(50)
        ]
        closed = [json.dumps([*ring, ring[0]]) for ring in rings]
        blobs = [column(":memory:", "SELECT geopoly_blob(?)", ring)[0] for ring in closed]
        expected = wkbs([shapely.Polygon(ring) for ring in rings])
        assert loaded(join(blobs)).wkbs == loaded("\n".join(closed)).wkbs == expected


READ_WITH_GDAL = """
import json, sys
from osgeo import ogr

def value(feature, i):
    if feature.IsFieldNull(i):
        return None
    kind = feature.GetFieldType(i)
    if kind not in (ogr.OFTDate, ogr.OFTDateTime):
        return feature.GetField(i)
    *fields, zone = feature.GetFieldAsDateTime(i)
    if kind == ogr.OFTDate:
        return "%04d-%02d-%02d" % tuple(fields[:3])
    return "%04d-%02d-%02dT%02d:%02d:%06.3f" % tuple(fields) + "Z" * (zone == 100)

source = ogr.Open(sys.argv[1])
for feature in source.GetLayer(0):
    geometry = feature.GetGeometryRef()
    wkb = None if geometry is None else geometry.ExportToIsoWkb(ogr.wkbNDR).hex()
    print(json.dumps([[value(feature, i) for i in range(feature.GetFieldCount())], wkb]))
"""


def test_gdal_reads_the_same_from_the_geopackage(stream, rows, geometries):
    spx("build", "-o", "out.gpkg", stdin=stream)
    lines = gdal("/usr/bin/python3", "-c", READ_WITH_GDAL, "out.gpkg").splitlines()
    read = [json.loads(line) for line in lines]
    assert [tuple(row) for row, _ in read] == rows
    assert [wkb and bytes.fromhex(wkb) for _, wkb in read] == wkbs(geometries)
