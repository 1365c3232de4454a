"""CSV as it is saved and typed: encodings, delimiters, headers and types."""

import pytest
from inputs import loaded, refusal

CITIES = "name,lon,lat\nZürich – Süd,8.5,47.25\nLisboa,-9.125,38.75\n"
CITY_ROWS = [("Zürich – Süd", 8.5, 47.25), ("Lisboa", -9.125, 38.75)]

SAVED = {
    "utf-8 with a mark": CITIES.encode("utf-8-sig"),
    "utf-16 with a mark": CITIES.encode("utf-16"),
    "utf-16le": CITIES.encode("utf-16-le"),
    "utf-16be": CITIES.encode("utf-16-be"),
    "utf-32": CITIES.encode("utf-32"),
    "crlf": CITIES.replace("\n", "\r\n"),
    "cr": CITIES.replace("\n", "\r"),
    "cr cr lf": CITIES.replace("\n", "\r\r\n"),
    "no last line end": CITIES.rstrip(),
    "tabs": CITIES.replace(",", "\t"),
    "bars": CITIES.replace(",", "|"),
    "decimal commas": CITIES.replace(",", ";").replace(".", ","),
    "sep line": "sep=:\n" + CITIES.replace(",", ":"),
    "trailing delimiters": CITIES.replace("\n", ",,\n"),
    "padding": CITIES.replace(",", " , "),
    "empty rows": "\n" + CITIES.replace("\n", "\n,,\n\n"),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_to_save_a_table_gives_the_same_rows_in_silence(form):
    table = loaded(SAVED[form])
    assert (table.names, table.rows, table.warnings) == (["name", "lon", "lat"], CITY_ROWS, "")
    assert table.shapes == ["POINT (8.5 47.25)", "POINT (-9.125 38.75)"]


def test_windows_1252_is_found_however_late_it_shows_and_is_warned_of():
    table = loaded(("name,lon,lat\n" + "a,1,2\n" * 60_000 + "Süd €,1,2\n").encode("cp1252"))
    assert table.rows[-1] == ("Süd €", 1, 2)
    assert "Windows-1252" in table.warnings


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Москва"), ("shift_jis", "表参道")])
def test_other_encodings_are_named(encoding, name):
    table = loaded(f"name,x,y\n{name},1,2\n".encode(encoding), "--encoding", encoding)
    assert table.column("name") == [name]


def test_a_stray_byte_in_utf_8_is_a_bad_row():
    assert "in:4: the byte 0xeb" in refusal(CITIES.encode() + b"\xeb,1,2\n")


def test_a_nul_in_a_cell_is_kept_however_early_it_comes():
    assert loaded(b"n,x,y\na\0b,1,2\nc\0\0\0,3,4\n").column("n") == ["a\0b", "c\0\0\0"]


@pytest.mark.parametrize("start", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0", b"II*\0"])
def test_an_image_is_not_taken_for_text(start):
    assert "neither text nor a format" in refusal(start + bytes(100))


def test_a_bad_row_names_the_option_to_skip_it_unless_it_has_a_better_one():
    assert refusal("x,y\n1,2\nn/a,4\n").endswith("number (--on-error skip leaves it out)\n")
    assert refusal("lon,lat\n1,120\n").endswith("swapped? (--x lat --y lon)\n")


def test_a_failure_after_a_guess_at_the_encoding_tells_of_the_guess():
    assert "read as Windows-1252" in refusal("経度,緯度\n1,2\n".encode("gbk"))
    escaped = '{"properties":{"n":"表示"}}'.encode("cp932")
    assert "read as Windows-1252" in refusal(escaped)
    assert loaded(escaped, "--encoding", "cp932").rows == [("表示",)]


TITLES = {
    "one": "Cities\n",
    "padded": "Cities,,\n,,\n",
    "with commas": "Cities, towns, villages, and more\n",
    "as wide as the header": "Source,census,2024\n",
    "keys and values": "".join(f"key {i},value\n" for i in range(60)),
    "comments": "# lon,lat are in degrees\n// by hand\n",
    "thousands of lines": "".join(f"note {i}\n" for i in range(5000)),
    "comments longer than a chunk": f"# {'.' * 500}\n" * 600,
}


@pytest.mark.parametrize("form", TITLES)
def test_titles_are_left_out_with_a_warning(form):
    table = loaded(TITLES[form] + CITIES)
    assert table.rows == CITY_ROWS
    assert f"in:{TITLES[form].count(chr(10)) + 1}: took this for the header" in table.warnings


@pytest.mark.parametrize("title", ["Source,2024\n", "Wells\n", "# a,b\n"])
def test_a_title_is_found_above_a_geometry_column(title):
    table = loaded(title + "name,wkt\na,POINT (1 2)\n")
    assert (table.rows, table.shapes) == ([("a",)], ["POINT (1 2)"])


def test_a_title_is_found_above_the_columns_that_are_asked_for():
    assert loaded("Source,2024\nA,B\n1,2\n", "--x", "a", "--y", "b").rows == [(1, 2)]


def test_a_title_is_found_above_a_table_with_no_location():
    assert loaded("Staff\nname,age\nal,3\nbo,4\n", "--no-geometry").rows == [("al", 3), ("bo", 4)]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (",name\n0,al\n1,bo\n", [(0, "al"), (1, "bo")]),
        ("name,\nal,\nbo,note\ncy,x\n", [("al", None), ("bo", "note"), ("cy", "x")]),
        ("name\nal\nbo\nsmith, jo\n", [("al",), ("bo",), ("smith, jo",)]),
        ("name\nal\nsmith; jo\n", [("al",), ("smith; jo",)]),
        ("#id,name\n#1,a\n2,b\nc,d\n", [("#1", "a"), ("2", "b"), ("c", "d")]),
        ("a,b,c\n1,2\n3,4\n", [(1, 2, None), (3, 4, None)]),
    ],
)
def test_rows_are_never_taken_for_titles_or_for_one_column(text, rows):
    assert loaded(text, "--no-geometry").rows == rows


def test_a_bad_first_row_is_not_taken_for_the_header():
    assert "in:2: " in refusal(",wkt\na,bad\nb,POINT (1 2)\n")


def test_a_row_of_hemisphere_letters_is_not_taken_for_the_header():
    assert "the columns are 'id', 'a', 'b'" in refusal("id,a,b\np,E,N\nq,W,S\n")


@pytest.mark.parametrize("row", ["a,POINT (1 2)\n", "POINT (1 2),a\n", "POINT (1 2)\ta\n"])
def test_a_first_line_with_a_geometry_is_a_row_and_needs_no_header(row):
    assert "--no-header" in refusal(row * 2)
    assert loaded(row * 2, "--no-header").shapes == ["POINT (1 2)"] * 2


def test_a_first_line_of_numbers_suggests_no_header():
    assert "--no-header --x column_1 --y column_2" in refusal("1,2\n3,4\n")


def test_a_header_that_starts_like_wkt_is_a_header():
    assert loaded("Point (name),x,y\na,1,2\n").names == ["Point (name)", "x", "y"]


def test_skip_says_where_the_header_is():
    table = loaded("x,y\r\n0,0\r\nlon,lat\r\n1,2\r\n", "--skip", 2)
    assert (table.names, table.rows, table.warnings) == (["lon", "lat"], [(1, 2)], "")


def test_skip_0_says_that_the_first_line_is_the_header():
    table = loaded("name,\nal,note\nbo,x\n", "--no-geometry", "--skip", 0)
    assert table.rows == [("al", "note"), ("bo", "x")]


def test_numbers_are_taken_for_names_only_with_a_warning():
    assert (
        "in:1: took these numbers for the names" in loaded("1,2\n3,4\n", "--no-geometry").warnings
    )


def test_a_blank_name_is_column_n_by_its_place_in_the_file():
    table = loaded("wkt,,a,,\nPOINT (1 2),b,c,d,\n", "--drop", "column_4")
    assert (table.names, table.rows) == (["column_2", "a"], [("b", "c")])


def test_two_delimiters_that_fit_equally_ask_for_the_option():
    assert "commas and semicolons" in refusal("a;b,c\n1;2,3\n", "--no-geometry")
    assert loaded("a;b,c\n1;2,3\n", "--no-geometry", "--delimiter", ";").names == ["a", "b,c"]


def test_an_open_quote_in_the_header_is_not_got_round_by_another_delimiter():
    assert "in:1: a quote" in refusal('a,"b\n1,2\n', "--no-geometry")


def test_a_row_with_too_many_cells_is_bad():
    assert "in:2: the row has 4 cells" in refusal("x,y,name\n1,2,Smith, Jo\n3,4,b\n")


def test_a_last_row_that_is_cut_off_is_bad():
    assert "in:3: the row has 2 cells" in refusal("x,y,name\n1,2,a\n3,4")


def test_a_cell_of_megabytes_is_kept_whole():
    cell = 'line, "quoted"\r\n' * 300_000
    table = loaded('x,y,text\n1,2,"' + cell.replace('"', '""') + '"\n3,4,end\n')
    assert table.column("text") == [cell, "end"]


@pytest.mark.parametrize(
    ("cells", "kind", "values"),
    [
        (["1", "", "-9223372036854775808"], "INTEGER", [1, None, -(2**63)]),
        (["1", "2.50", "1e3"], "REAL", [1.0, 2.5, 1000.0]),
        (["8,25", "1,234"], "REAL", [8.25, 1.234]),
        (["1,234", "12,500"], "TEXT", None),
        (["1", "04101"], "TEXT", None),
        (["1", "+49"], "TEXT", None),
        (["1", "9223372036854775808"], "TEXT", None),
        (["0.5", "9007199254740993"], "TEXT", None),
        (["1.50", "1e999"], "TEXT", None),
        (["1.50", "-0", "1E3", "NaN"], "TEXT", None),
        (["2024-02-29", "1999-12-31"], "DATE", None),
        (["2024-02-29", "2023-02-29"], "TEXT", None),
        (["2024-02-29T12:30:00Z", "2024-02-29T12:30:00.250Z"], "DATETIME", None),
        (["2024-02-29T12:30:00+01:00"], "TEXT", None),
        (["2024-02-29", "2024-02-29T12:30:00Z"], "TEXT", None),
    ],
)
def test_a_column_has_the_type_that_changes_none_of_its_values(cells, kind, values):
    table = loaded("v;x;y\n" + "".join(f"{cell};1;2\n" for cell in cells))
    assert (table.types["v"], table.column("v")) == (kind, values or cells)


def test_the_last_of_many_chunks_can_make_a_column_text():
    table = loaded("v,x,y\n" + "1.50,1,2\n" * 70_000 + "none,1,2\n")
    assert table.column("v") == ["1.50"] * 70_000 + ["none"]
