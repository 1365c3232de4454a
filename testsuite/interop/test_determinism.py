"""The same input gives the same bytes, whatever the threads and however a pipe delivers it."""

import fcntl
import hashlib
import itertools
import json
import random
import struct
import subprocess
import termios
import time
from pathlib import Path

import pytest
from command import SPX, spx
from databases import column
from generated import csv_text

CHUNK_SIZE = 256 * 1024
ROWS = 12_000


def records():
    """Unsorted keys, ties among the points, and text that looks like the end of a record."""
    seeded = random.Random(5)
    for key in seeded.sample(range(-ROWS, ROWS), ROWS):
        note = seeded.choice(['a\n1,2,3,"b', '"}},\n{"type":"Feature",', "plain"]) + "." * 110
        yield key, seeded.randrange(200) / 7, seeded.randrange(200) / 7, note


def features():
    for key, x, y, note in records():
        point = {"type": "Point", "coordinates": [x, y]}
        yield {"type": "Feature", "id": key, "geometry": point, "properties": {f"n{key % 9}": note}}


TEXTS = {
    "csv": lambda: csv_text(["id", "lon", "lat", "note"], records()),
    "collection": lambda: json.dumps({"type": "FeatureCollection", "features": list(features())}),
    "lines": lambda: "".join(json.dumps(feature) + "\n" for feature in features()),
}


@pytest.fixture(scope="module", params=TEXTS)
def text(request):
    text = TEXTS[request.param]().encode()
    assert len(text) > 6 * CHUNK_SIZE
    return text


@pytest.fixture(autouse=True)
def _at_a_fixed_time(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")


def digest(data):
    return hashlib.sha256(data).hexdigest()


def trickled(data, *arguments):
    """The output of spx when each of its reads gets one piece, of an odd size."""
    sizes = itertools.cycle([1, 2, 3, 7, 4093, 1, 65_521, 511, 33_333])
    with (
        Path("output").open("wb") as output,
        subprocess.Popen([SPX, *arguments], stdin=subprocess.PIPE, stdout=output) as process,
    ):
        sent = 0
        while sent < len(data):
            sent += process.stdin.write(data[sent : sent + next(sizes)])
            process.stdin.flush()
            while process.poll() is None and unread(process.stdin):
                time.sleep(0.0001)
    assert process.returncode == 0
    return Path("output").read_bytes()


def unread(pipe):
    return struct.unpack("i", fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))[0]


@pytest.mark.parametrize("options", [(), ("-z",)], ids=["plain", "zstd"])
def test_the_stream_is_the_same_for_any_threads(text, options):
    streams = [spx("ingest", "-j", threads, *options, stdin=text).stdout for threads in (1, 2, 5)]
    assert len(set(map(digest, streams))) == 1


@pytest.mark.parametrize("layout", ["gpkg", "rtree"])
def test_the_database_is_the_same_for_any_threads_and_by_either_route(text, layout):
    stream = spx("ingest", stdin=text).stdout
    for threads in (1, 2, 5):
        spx("build", "-j", threads, "--layout", layout, "-o", f"built{threads}", stdin=stream)
    spx("load", "-j", 5, "--layout", layout, "-o", "loaded", stdin=text)
    assert len({digest(path.read_bytes()) for path in Path().iterdir()}) == 1
    assert column("loaded", "SELECT fid FROM features") == sorted(row[0] for row in records())


def test_the_sizes_of_reads_change_nothing(text):
    Path("features").write_bytes(text)
    stream = spx("ingest", stdin=text).stdout
    assert digest(trickled(text, "ingest", "-j2")) == digest(stream)
    assert digest(trickled(stream, "build", "-j2")) == digest(spx("load", "features", "-o-").stdout)


def test_source_date_epoch_is_the_time_of_the_last_change():
    spx("load", "-o", "t.gpkg", stdin="x,y\n1,2\n")
    assert column("t.gpkg", "SELECT last_change FROM gpkg_contents") == ["2023-11-14T22:13:20.000Z"]
