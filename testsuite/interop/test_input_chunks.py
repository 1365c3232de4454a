"""The end of a chunk falls on every byte of records that are hard to cut, and changes no row."""

import math
import struct
from dataclasses import dataclass

import pytest
from command import spx

CHUNK_SIZE = 256 * 1024
FIRST_BLOCK = 16 + 24


@dataclass
class Case:
    """Each part is a pair: what goes in, and what `spx export` makes of it."""

    start: tuple[bytes, bytes]
    shifter: tuple[bytes, bytes]
    records: tuple[bytes, bytes]
    end: bytes = b""


FEATURE = (
    rb'{"properties":{"n":"\"}},{\\","j":{"features":[{}]}},'
    b'\n"geometry":{"type":"Point","coordinates":[1,2]}}'
)
FEATURE_ROW = rb'"""}},{\","{""features"":[{}]}",POINT (1 2)' + b"\n"

CASES = {
    "csv": Case(
        start=(b"n,wkt\r\n", b"n,geom\n"),
        shifter=(b" ", b""),
        records=(
            '"a\r\nb,POINT(9 9)\n""",POINT(1 2)\r\n6" é,POINT(3 4)\r'.encode(),
            '"a\r\nb,POINT(9 9)\n""",POINT (1 2)\n"6"" é",POINT (3 4)\n'.encode(),
        ),
    ),
    "collection": Case(
        start=(b'{"features":[' + FEATURE, b"n,j,geom\n" + FEATURE_ROW),
        shifter=(b" ", b""),
        records=(b"," + FEATURE, FEATURE_ROW),
        end=b"]}",
    ),
    "sequence": Case(
        start=(FEATURE, b"n,j,geom\n" + FEATURE_ROW),
        shifter=(b" ", b""),
        records=(b"\n\x1e" + FEATURE, FEATURE_ROW),
    ),
    "lines": Case(
        start=(b"POINT(0 0)\n", b"geom\nPOINT (0 0)\n"),
        shifter=(b" ", b""),
        records=(b"POINT(1 2)\r\n\r\nPOINT(3 45)\r", b"POINT (1 2)\nPOINT (3 45)\n"),
    ),
    "blobs": Case(
        start=(b"", b"geom\n"),
        shifter=(struct.pack("<BII", 1, 7, 0), b"GEOMETRYCOLLECTION EMPTY\n"),
        records=(
            struct.pack(">BIIBII4d", 0, 5, 1, 0, 2, 2, 1, 2, 3, 4),
            b'"MULTILINESTRING ((1 2,3 4))"\n',
        ),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_cut_at_any_byte_gives_the_rows_that_were_written(name):
    case = CASES[name]
    period, step = len(case.records[0]), len(case.shifter[0])
    assert math.gcd(period, step) == 1
    least = (CHUNK_SIZE - len(case.start[0]) - period * (step + 1)) // step
    cuts = set()
    for shift in range(period + 1):
        content, expected = (
            start + shifter * (least + shift) + records * (step + 3)
            for start, shifter, records in zip(case.start, case.shifter, case.records, strict=True)
        )
        stream = spx("ingest", "-j2", stdin=content + case.end).stdout
        is_right = spx("export", "-j1", stdin=stream).stdout == expected
        assert is_right, f"shifted by {shift}"
        [first_rows] = struct.unpack_from("<I", stream, FIRST_BLOCK)
        cuts.add(expected.count(b"\n") - first_rows)
    assert len(cuts) > 1, "the chunk does not end among the records"
