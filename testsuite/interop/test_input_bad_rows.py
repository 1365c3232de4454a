"""Bad rows in inputs of many chunks: their places, --on-error skip and --rejects."""

import csv
import gzip
import json
import subprocess
from pathlib import Path

import pytest
from command import SPX, spx
from inputs import feature, loaded, point, refusal

ROWS = 12_000
BAD = (0, 5_000, 5_001, ROWS - 1)
PADDING = "." * 60
LINE_ENDS = {"lf": "\n", "crlf": "\r\n", "cr": "\r"}


def csv_row(number, is_bad):
    return f'"{PADDING}\n""{number}""",{"x" if is_bad else number},0'


def json_row(number, is_bad):
    return json.dumps(feature({"text": PADDING}, point(number) if is_bad else point(number, 0)))


def wkt_row(number, is_bad):
    return f"POINT ({number}{' ' * 60}{'' if is_bad else 0})"


# What comes before, between and after the rows.
FORMATS = {
    "csv": ("Title\n\ntext,x,y\n", csv_row, "\n\n", "\n"),
    "geojson": ('{"type":"FeatureCollection",\n"features":[\n', json_row, ",\n", "\n]}\n"),
    "geojsonseq": ("", json_row, "\n", "\n"),
    "wkt": ("", wkt_row, "\n", ""),
}


def document(form, bad, line_end="lf"):
    """Gives the text, and the line and text of each bad row."""
    start, write_row, between, end = FORMATS[form]
    rows = [write_row(number, number in bad) for number in range(ROWS)]
    first, step = 1 + start.count("\n"), (rows[0] + between).count("\n")
    ending = LINE_ENDS[line_end]
    places = [(first + step * number, rows[number].replace("\n", ending)) for number in bad]
    return (start + between.join(rows) + end).replace("\n", ending), places


@pytest.mark.parametrize("line_end", LINE_ENDS)
@pytest.mark.parametrize("form", FORMATS)
class TestFarIntoAFile:
    def test_the_first_bad_row_stops_the_run_with_its_line(self, form, line_end):
        text, [(line, _), _] = document(form, (9_000, 11_000), line_end)
        assert f"in:{line}: " in refusal(text, "--srs", "none")

    def test_every_row_is_either_written_or_rejected(self, form, line_end):
        text, places = document(form, BAD, line_end)
        table = loaded(text, "--srs", "none", "--on-error", "skip", "--rejects", "rejects.csv")
        assert table.shapes == [f"POINT ({i} 0)" for i in range(ROWS) if i not in BAD]
        assert f"skipped {len(BAD)} bad rows" in table.warnings
        with open("rejects.csv", newline="") as rejects:
            _, *rejected = csv.reader(rejects)
        assert [(file, int(line), row) for file, line, _, row in rejected] == [
            ("in", *place) for place in places
        ]


@pytest.mark.parametrize("form", FORMATS)
def test_a_dribbling_pipe_gives_the_same_stream_as_a_file(form):
    options = ["ingest", "--srs", "none", "--on-error", "skip", "-q"]
    Path("in").write_text(document(form, BAD)[0])
    with open("in", "rb") as file:
        from_file = subprocess.run([SPX, *options], stdin=file, capture_output=True, check=True)
    with subprocess.Popen(["dd", "if=in", "bs=997", "status=none"], stdout=subprocess.PIPE) as dd:
        piped = subprocess.run([SPX, *options], stdin=dd.stdout, capture_output=True, check=True)
    assert piped.stdout == from_file.stdout
    packed = gzip.compress(Path("in").read_bytes(), 1)
    assert spx(*options, "-j", 1, stdin=packed).stdout == from_file.stdout


def test_an_open_quote_costs_only_its_own_line():
    table = loaded('n,x,y\n"a,1,2\n' + "b,3,4\n" * 100_000 + '"c",5,6\n', "--on-error", "skip")
    assert table.column("n") == ["b"] * 100_000 + ["c"]


@pytest.mark.parametrize("kept", [10, 31, 40, -1])
def test_a_feature_that_is_cut_off_costs_only_its_own_line(kept):
    row = json_row(1, False)
    table = loaded(f"{row}\n{row[:kept]}\n{row}\n{row}\n", "--on-error", "skip")
    assert len(table.rows) == 3
    assert "skipped 1 bad row: in:2" in table.warnings


def test_a_rejected_row_leaves_no_mark_on_the_columns():
    rows = [feature({"n": 1}, point(1, 2)), feature({"n": "x", "other": 1}, point(1))]
    assert loaded(json.dumps(rows), "--on-error", "skip").types == {"n": "INTEGER"}
