# Files that an earlier spx wrote still open whole. What they must hold is in fixtures/sources.

load common

VERSION_1=$ROOT/testsuite/fixtures/version-1

holds_the_features() {
    spx verify --deep "$1"
    answers "$1" "SELECT fid, flag, whole, amount, quote(words), nested, day, hex(bytes) FROM features" \
        "-7|1|9223372036854775807|1.5|'Zoë'|{\"a\":[1,null]}|NULL|" \
        "2|0|NULL|2.5|'2.50'|NULL|NULL|" \
        "3|NULL|NULL|8.25|NULL|NULL|2020-02-29|" \
        "4|NULL|NULL|0.75|NULL|NULL|NULL|00FF"
    exits 0 spx export < <(spx ingest --select id "$1")
    same "$output" 'id,geom
-7,POINT Z (0.1 2 3)
2,"POLYGON ((0 0,4 0,4 5,0 0))"
3,
4,'
    exits 0 spx info "$1"
    contains "$output" "EPSG:4326"
    contains "$output" "2 indexed"
    contains "$output" "flag BOOLEAN"
}

holds_the_boxes() {
    spx verify --deep "$1"
    answers "$1" "SELECT * FROM boxes" "1|first|1|2|3|4|5|6.5" "2|nowhere|NULL|NULL|NULL|NULL|NULL|NULL"
    answers "$1" "SELECT id, x0, x1, y0, y1, t0, t1 FROM boxes_rtree" "1|1.0|2.0|3.0|4.0|5.0|6.5"
    contains "$(spx info "$1")" "rows      2"
}

@test "a stream of version 1 gives every kind of value, plain or compressed" {
    for form in plain zstd; do
        spx build "$VERSION_1/features-$form.spx" -o "$form.gpkg"
        holds_the_features "$form.gpkg"
    done
}

@test "a stream of version 1 gives its boxes, plain or compressed" {
    for form in plain zstd; do
        spx build "$VERSION_1/boxes-$form.spx" -o "$form.db"
        holds_the_boxes "$form.db"
    done
}

@test "a stored GeoPackage opens whole" {
    gunzip <"$VERSION_1/features.gpkg.gz" >features.gpkg
    holds_the_features features.gpkg
}

@test "a stored database of the rtree layout opens whole" {
    gunzip <"$VERSION_1/features.db.gz" >features.db
    holds_the_features features.db
}

@test "a stored database of boxes opens whole" {
    gunzip <"$VERSION_1/boxes.db.gz" >boxes.db
    holds_the_boxes boxes.db
}

@test "a stored geopoly table opens whole" {
    gunzip <"$VERSION_1/zones.db.gz" >zones.db
    spx verify --deep --expect-rows 2..2 --expect-valid zones.db
    contains "$(spx info zones.db)" "EPSG:4326"
    same "$(shell zones.db "SELECT feature, name, max(part), round(sum(geopoly_area(_shape)), 4)
                            FROM zones GROUP BY 1")" $'-7|islands|2|0.55\n2|frame|2|14.5'
    exits 0 spx verify zones.db --overlap 'POINT (6 2)' --within 0,0,3,1 --json
    contains "$output" '"within":{"within":1,'
    contains "$output" '"overlap":{"within":0,"partly":0,"around":0,"outside":2,'
}

@test "a stored table of the hilbert layout opens whole, with Calcite's codes" {
    gunzip <"$VERSION_1/places.db.gz" >places.db
    spx verify --deep places.db
    contains "$(spx info places.db)" "a Hilbert curve of 8 bits over [-180, 180] x [-90, 90]"
    answers places.db "SELECT seq, fid, h, name FROM places" \
        "1|2|NULL|nowhere" "2|4|10922|origin" "3|3|33139|north" "4|-7|54613|east"
    same "$(spx query places.db --near 1,1 --distance 200km --select name)" 'fid,name,geom
-7,east,POINT (1 0)
4,origin,POINT (0 0)'
}
