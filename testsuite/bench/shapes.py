"""Inputs that are hard on a packer: real segments, long thin boxes and mixed sizes."""

import json
import math
import random
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from workloads import Bench

NATURAL_EARTH = Path(__file__).parents[3] / "shared/data/natural-earth"
FULL_ROWS = 300_000

Segment = tuple[tuple[float, float], tuple[float, float]]


def segments_in(coordinates: list[Any]) -> Iterator[Segment]:
    if coordinates and isinstance(coordinates[0][0], list):
        for member in coordinates:
            yield from segments_in(member)
    else:
        yield from pairwise(coordinates)


def real_segments(name: str) -> Callable[[Bench], Iterator[Segment]]:
    def read(_: Bench) -> Iterator[Segment]:
        for feature in json.loads((NATURAL_EARTH / name).read_text())["features"]:
            if feature["geometry"]:
                yield from segments_in(feature["geometry"]["coordinates"])

    return read


def scattered(
    sides: Callable[[random.Random], tuple[float, float]],
) -> Callable[[Bench], Iterator[Segment]]:
    """The diagonals of boxes with these sides, evenly spread over a square of side 60."""

    def make(bench: Bench) -> Iterator[Segment]:
        source = random.Random(bench.seed)
        for _ in range(max(3, round(FULL_ROWS * bench.scale))):
            x, y = source.uniform(-30, 30), source.uniform(-30, 30)
            width, height = sides(source)
            yield (x - width / 2, y - height / 2), (x + width / 2, y + height / 2)

    return make


def level(source: random.Random) -> tuple[float, float]:
    return source.uniform(0, 6), source.uniform(0, 0.002)


def level_or_upright(source: random.Random) -> tuple[float, float]:
    width, height = level(source)
    return (width, height) if source.random() < 0.5 else (height, width)


def of_every_size(source: random.Random) -> tuple[float, float]:
    side = math.exp(source.uniform(math.log(0.001), math.log(4)))
    return side * source.uniform(0.5, 1), side * source.uniform(0.5, 1)


def few_giants(source: random.Random) -> tuple[float, float]:
    side = min(0.01 * source.paretovariate(1), 50)
    return side * source.uniform(0.5, 1), side * source.uniform(0.5, 1)


REAL = {
    "river segments": real_segments("ne_50m_rivers_lake_centerlines.geojson"),
    "border segments": real_segments("ne_50m_admin_0_countries.geojson"),
}
MADE_UP = {
    "thin, all level": scattered(level),
    "thin, level and upright": scattered(level_or_upright),
    "sizes from 0.001 to 4": scattered(of_every_size),
    "small, with a few giants": scattered(few_giants),
}


def write_segments(segments: Iterable[Segment], path: Path) -> None:
    features = [
        {"type": "Feature", "geometry": {"type": "LineString", "coordinates": segment}}
        for segment in segments
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
