"""Measures spx beside its peers, and prints a Markdown table. `make bench` runs this."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from comparisons import COMPARISONS, ONLY_WHEN_NAMED
from processes import BenchError
from report import print_report
from workloads import Bench


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(COMPARISONS)}")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the rows (default: 1)")
    parser.add_argument("--runs", type=int, default=3, help="timings of each (default: 3)")
    parser.add_argument("--seed", type=int, default=2, help="of the data (default: 2)")
    parser.add_argument("--folder", type=Path, help="where to work (default: beside spx)")
    parser.add_argument("--chart", type=Path, help="to draw (default: bench.svg beside spx)")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(COMPARISONS):
        parser.error(f"no comparison '{min(unknown)}'; there are {', '.join(COMPARISONS)}")
    if arguments.scale <= 0 or arguments.runs < 1:
        parser.error("--scale and --runs must be positive")
    if not {"SPX", "GENERATE"} <= set(os.environ):
        parser.error("SPX and GENERATE must name the two programs; `make bench` sets them")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    spx, generate = Path(os.environ["SPX"]), Path(os.environ["GENERATE"])
    # Not the system's temporary folder: that is often memory, where fsync costs nothing.
    with tempfile.TemporaryDirectory(prefix="bench-", dir=arguments.folder or spx.parent) as folder:
        bench = Bench(spx, generate, Path(folder), arguments.scale, arguments.runs, arguments.seed)
        names = arguments.names or [name for name in COMPARISONS if name not in ONLY_WHEN_NAMED]
        results = (result for name in names for result in COMPARISONS[name](bench))
        print_report(bench, results, arguments.chart or spx.with_name("bench.svg"))


if __name__ == "__main__":
    try:
        main()
    except (BenchError, OSError) as error:
        sys.exit(f"bench: {error}")
