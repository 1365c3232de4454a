"""The public data in ../shared, which is no part of the repository."""

import csv

import pytest
from command import ROOT

DATA = ROOT.parent / "shared/data"
ABSENT = "../shared/data is absent"

needs_shared = pytest.mark.skipif(not DATA.is_dir(), reason=ABSENT)


def expectations(*folders):
    """A test parameter for each line of the folders' expected.tsv, with the file's `path` added."""
    if not DATA.is_dir():
        return [pytest.param(None, marks=needs_shared)]
    return [
        pytest.param({**row, "path": DATA / folder / row["file"]}, id=row["layer"])
        for folder in folders
        for row in csv.DictReader(
            (DATA / folder / "expected.tsv").read_text().splitlines(), delimiter="\t"
        )
    ]
