"""Which columns of a CSV file say where a row is, and how coordinates may be typed."""

import pytest
from inputs import loaded, refusal


@pytest.mark.parametrize(
    ("y", "x", "srs"),
    [
        ("LAT", "LNG", 4326),
        ("stop_lat", "stop_lon", 4326),
        ("decimalLatitude", "decimalLongitude", 4326),
        ("Latitude (°N)", "Longitude (°E)", 4326),
        ("Latitude (N/S)", "Longitude (E/W)", 4326),
        ("INTPTLAT", "INTPTLONG", 4326),
        ("Breitengrad", "Längengrad", 4326),
        ("latitud", "longitud", 4326),
        ("Szerokość geograficzna", "Długość geograficzna", 4326),
        ("Широта", "ДОЛГОТА", 4326),
        ("y_wgs84", "x_wgs84", 4326),
        ("POINT_Y", "POINT_X", -1),
        ("Northing (m)", "Easting (m)", -1),
        ("Hochwert", "Rechtswert", -1),
    ],
)
def test_the_usual_names_are_found_and_only_degrees_are_wgs_84(y, x, srs):
    table = loaded(f"name,{y},{x}\na,20,10\n")
    assert (table.shapes, table.srs, table.names) == (["POINT (10 20)"], srs, ["name", y, x])


@pytest.mark.parametrize(
    ("header", "choices"),
    [
        ("x,y,lon,lat", "--x x --y y or --x lon --y lat"),
        ("x,y,stop_lon,stop_lat", "--x x --y y or --x stop_lon --y stop_lat"),
        ("n,lon,lat,latitude", "--x lon --y lat or --x lon --y latitude"),
        ("a_lon,a_lat,b_lon,b_lat", "--x a_lon --y a_lat or --x b_lon --y b_lat"),
    ],
)
def test_rival_columns_are_listed_and_none_is_guessed(header, choices):
    assert choices in refusal(header + "\n1,2,3,4\n")


@pytest.mark.parametrize(
    ("text", "culprit"),
    [
        ("lat_deg,lat_min,lon_deg,lon_min\n20,30,10,30\n", "lat_min"),
        ("lat,lat_dir,lon,lon_dir\n20,S,10,W\n", "lat_dir"),
        ("lat,N/S,lon,E/W\n20,S,10,W\n", "N/S"),
        ("Latitude (°N),Longitude (°W)\n20,10\n", "Longitude (°W)"),
    ],
)
def test_angles_whose_sign_or_minutes_are_elsewhere_are_not_taken_unasked(text, culprit):
    assert f"'{culprit}' suggests that the coordinates lack their sign" in refusal(text)


def test_names_that_also_mean_length_and_width_are_taken_with_a_warning():
    table = loaded("Breite;Länge\n20;10\n")
    assert table.shapes == ["POINT (10 20)"]
    assert "took 'Länge' and 'Breite' for the coordinates" in table.warnings


def test_named_columns_are_taken_as_they_stand():
    table = loaded("lat,lat_dir,lon\n-20,S,10\n", "--x", "lon", "--y", "lat")
    assert table.shapes == ["POINT (10 -20)"]


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        ("-12,5", "+0,25"),
        ("−12.5", "0.25"),
        ("12.5 S", "0.25E"),
        ("S12°30'", "E000°15'"),
        ("12°30′00″S", "0°15′0″E"),
        ("12 30 0 S", "0:15:00"),
        ("-12d30m0s", "0d15m"),
    ],
)
def test_coordinates_may_be_typed_in_many_ways(latitude, longitude):
    assert loaded(f"lat|lon\n{latitude}|{longitude}\n").shapes == ["POINT (0.25 -12.5)"]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("NaN|1", "not a finite number"),
        ("1e999|1", "not a finite number"),
        ("12°61'N|1", "not a finite number"),
        ("-12 S|1", "not a finite number"),
        ("1|3°O", "not a finite number"),
        ("12 E|1 N", "swapped"),
        ("139.7|35.7", "--x lat --y lon"),
        ("6000000|500000", "--srs"),
        ("|1", "'lat' is blank"),
    ],
)
def test_a_coordinate_in_doubt_is_a_bad_row(row, reason):
    message = refusal(f"lat|lon\n1|2\n{row}\n")
    assert "in:3: " in message
    assert reason in message


def test_longitudes_to_360_and_rounding_noise_pass():
    assert loaded("lon,lat\n359.5,90.000001\n").shapes == ["POINT (359.5 90.000001)"]


def test_z_is_a_column_only_when_asked_for():
    assert loaded("x,y,z\n1,2,3\n").shapes == ["POINT (1 2)"]
    assert loaded("x,y,z\n1,2,3\n4,5,\n", "--z", "z").shapes == ["POINT Z (1 2 3)", "POINT (4 5)"]


def test_a_geometry_column_wins_and_is_the_only_one_consumed():
    table = loaded('lon,lat,outline\n1,2,"LINESTRING (0 0, 1 1)"\n')
    assert (table.names, table.shapes) == (["lon", "lat"], ["LINESTRING (0 0, 1 1)"])


def test_one_geometry_among_notes_does_not_make_a_geometry_column():
    table = loaded("lon,lat,note\n1,2,hello\n3,4,POINT (5 6)\n5,6,bye\n")
    assert table.column("note") == ["hello", "POINT (5 6)", "bye"]


def test_a_geometry_column_may_start_with_hundreds_of_blanks():
    assert loaded("n,geom\n" + "a,\n" * 300 + "b,POINT (1 2)\n").shapes[-1] == "POINT (1 2)"
