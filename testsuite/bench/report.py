"""The results as Markdown, under a line that says where they were measured."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import pyogrio
import shapely
from chart import Bar, draw_chart
from processes import output_of
from workloads import Bench


@dataclass(frozen=True)
class Result:
    measure: str
    spx: str
    beside: str
    target: str = ""
    is_met: bool = True
    ratio: str = ""
    bars: Sequence[Bar] = ()  # for the chart


def processor() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores"


def setting(bench: Bench) -> list[str]:
    compiler = output_of(*os.environ.get("CC", "cc").split(), "--version").splitlines()[0]
    versions = [
        output_of(bench.spx, "--version"),
        "sqlite3 " + output_of("sqlite3", "--version").split()[0],
        "the system's " + output_of("ogr2ogr", "--version").split(",")[0],
        f"the current GDAL {pyogrio.__gdal_version_string__}",
        f"DuckDB {version('duckdb')}",
        f"apsw {version('apsw')}",
        f"shapely {shapely.__version__} (GEOS {shapely.geos_version_string})",
    ]
    return [
        f"- CPU: {processor()}",
        f"- Compiler: {compiler} {os.environ.get('CFLAGS', '')}".rstrip(),
        f"- Versions: {'; '.join(versions)}",
        f"- Seed {bench.seed}, scale {bench.scale:g}, median of {bench.runs}",
    ]


def print_report(bench: Bench, results: Iterable[Result], chart: Path) -> None:
    """Prints each result as soon as it is known."""
    print(*setting(bench), "", sep="\n")
    print("| measure | spx | beside | ratio | target | met |")
    print("|---|--:|---|--:|---|---|", flush=True)
    bars: list[Bar] = []
    for result in results:
        met = "" if bench.scale != 1 or not result.target else "yes" if result.is_met else "**no**"
        cells = [result.measure, result.spx, result.beside, result.ratio, result.target, met]
        print("| " + " | ".join(cells) + " |", flush=True)
        bars += [bar for bar in result.bars if bar not in bars]
    if bars:
        chart.write_text(draw_chart(bars))
