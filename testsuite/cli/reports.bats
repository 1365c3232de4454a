# Reports and gates, as a user asks for them.

load common

# Zone 1 has two parts, 2 touches it, and 3 has no geometry.
write_zones() {
    write zones.csv id,wkt \
        '1,"MULTIPOLYGON (((0 0,2 0,2 2,0 2,0 0)),((0 5,1 5,1 6,0 5)))"' \
        '2,"POLYGON ((2 0,4 0,4 2,2 2,2 0))"' '3,' "$@"
}

OVERLAPPING='4,"POLYGON ((3 1,5 1,5 3,3 1))"'
INVALID='5,"POLYGON ((6 0,8 2,8 0,6 2,6 0))"'

@test "the summary has a line for each report, and a report is no fault" {
    write_zones "$OVERLAPPING" "$INVALID"
    spx load zones.csv -o zones.gpkg
    exits 0 spx verify zones.gpkg --within 2,0,4,2 --overlap 0.5,0.5,1,1 --pairs --validity
    same "$output" "zones: 5 rows, 4 indexed; depth 0, 1 node, fill 8%
  within: 1 within, 1 partly over, 0 around, 2 outside, 1 without a geometry
  overlap: 0 within, 0 partly over, 1 around, 3 outside, 1 without a geometry
  pairs: 1 in all, 1 overlaps
  validity: 3 valid, 1 invalid, 1 without a geometry
zones.gpkg: ok"
}

@test "--report - puts the rows on standard output, and the summary beside them" {
    write_zones "$OVERLAPPING"
    exits 0 spx verify --pairs --report - < <(spx ingest zones.csv | spx build -o zones.db)
    same "$output" $'a,b,relation\n2,4,overlaps'
    says "pairs: 1 in all"
}

@test "every form of a shape gives the same rows, written out or in a file" {
    write_zones
    spx load zones.csv -o zones.gpkg
    ring='[[2,0],[4,0],[4,2],[2,2],[2,0]]'
    polygon='{"type":"Polygon","coordinates":['$ring']}'
    feature='{"type":"Feature","properties":{},"geometry":'$polygon'}'
    half='{"geometry":{"type":"Polygon","coordinates":[[[2,0],[4,0],[4,2],[2,0]]]}}'
    for shape in ' 2, 0, 4, 2' 'polygon((2 0,2 2,4 2,4 0,2 0))' "$ring" "$polygon" "$feature" \
        '{"type":"FeatureCollection","features":['"$half,$feature"',{"geometry":null}]}'; do
        write shape "$shape"
        gzip -f -k shape
        for argument in "$shape" @shape @shape.gz; do
            exits 0 spx verify zones.gpkg --within "$argument" --report -
            same "$output" $'id,relation\n2,equals'
        done
    done
}

@test "an invalid shape is mended, with a warning" {
    write_zones
    spx load zones.csv -o zones.gpkg
    exits 0 spx verify zones.gpkg --overlap 'POLYGON ((2 0,4 2,4 0,2 2,2 0))' --report -
    same "$output" $'id,relation\n2,contains'
    says "the shape of --overlap is invalid (Self-intersection at 3 1)"
}

@test "a wrong request says what to do, and writes nothing" {
    write_zones
    spx load --srs EPSG:4326 zones.csv -o zones.gpkg
    refuses() {
        exits 2 spx verify zones.gpkg "${@:2}"
        says "$1"
    }
    refuses "a box is four numbers" --within 1,2,3
    refuses "a minimum above its maximum" --within 4,0,2,2
    refuses "a line needs two vertices" --within 'LINESTRING (0 0)'
    refuses "write '@zones.csv'" --overlap zones.csv
    refuses "is in EPSG:3857" --within 'SRID=3857;POINT (0 0)' --report r.csv
    refuses "must be .csv, .json, .svg or .html" --pairs --report r.txt
    refuses "a CSV file holds one report" --pairs --validity --report r.csv
    refuses "nothing to list" --report r.json
    for limits in many 5..2 -1 .. 1.5; do refuses "takes MIN or MIN..MAX" --expect-rows "$limits"; done
    exits 2 spx load zones.csv -o new.db --no-verify --expect-valid
    folder_holds zones.csv zones.gpkg
}

@test "a report replaces none of the inputs" {
    write_zones
    write area.json '{"type":"Point","coordinates":[1,1]}'
    before=$(cat area.json zones.csv)
    for file in area.json zones.csv; do
        exits 2 spx load zones.csv -o zones.db --within @area.json --report "./$file"
        says "both an input and the output"
    done
    same "$(cat area.json zones.csv)" "$before"
}

@test "a report replaces an earlier report, and no other file" {
    write_zones
    spx load zones.csv -o zones.db
    for file in old.csv old.json old.svg old.html; do
        write "$file" '<svg>' id,name
        exits 2 spx verify zones.db --pairs --report "$file"
        says "'$file' exists, and is not a report"
        same "$(cat "$file")" $'<svg>\nid,name'
        rm "$file"
        for topic in --validity --within=0,0,1,1 --pairs --pairs; do
            exits 0 spx verify zones.db "$topic" --report "$file"
        done
    done
    same "$(head -n 1 old.csv)" a,b,relation
}

@test "boxes that are not in a plane can be counted, and no more" {
    write cubes.csv a,b,c,d,e,f 0,1,0,1,0,1
    spx load --box a,b,c,d,e,f --expect-rows 1..1 cubes.csv -o cubes.db
    exits 2 spx verify --pairs cubes.db
    says "have 3 dimensions"
}

@test "gates that are met are silent, in every layout" {
    write_zones
    gates=(-q --expect-within '0,0,4,6' --expect-no-overlaps --expect-valid --expect-rows 2..3)
    for layout in gpkg rtree geopoly; do
        exits 0 spx load zones.csv --layout $layout -o $layout.db "${gates[@]}"
        same "$output" ""
        says_only ""
        exits 0 spx verify $layout.db "${gates[@]}"
        same "$output" ""
        says_only ""
    done
}

@test "each missed gate is exit 1 in verify, and keeps load from publishing" {
    write_zones "$OVERLAPPING" "$INVALID"
    misses() {
        exits 1 spx verify -q old.db "${@:2}"
        contains "$output" "fault: $1"
        exits 1 spx load zones.csv --layout "$each" -o new.db "${@:2}"
        says "fault: $1"
        folder_holds old.db zones.csv
    }
    for each in gpkg rtree geopoly; do
        spx load -f zones.csv --layout $each -o old.db
        misses "--expect-within: 2 features are not within the shape; the first is id 1" \
            --expect-within 0,0,5,3
        misses "--expect-no-overlaps: there is 1 pair" --expect-no-overlaps
        misses "--expect-valid: 1 feature is invalid; the first is id 5" --expect-valid
        misses "--expect-rows 6: the table has" --expect-rows 6
        misses "--expect-rows ..3: the table has" --expect-rows ..3
    done
}

@test "a missed gate leaves the old database, and a report of why" {
    write_zones
    spx load zones.csv -o zones.gpkg
    cp zones.gpkg before
    write_zones "$OVERLAPPING"
    exits 1 spx load --force zones.csv -o zones.gpkg --expect-no-overlaps --report why.csv
    cmp before zones.gpkg
    same "$(cat why.csv)" $'a,b,relation\n2,4,overlaps'
}

@test "--expect-rows counts features, not the parts of a geopoly table" {
    write_zones
    spx load zones.csv --layout geopoly -o zones.db
    exits 1 spx verify zones.db --expect-rows 3
    contains "$output" "zones: 3 rows"
    contains "$output" "the table has 2"
}

@test "a point on the boundary passes the gate, though it is not within" {
    write_shops
    spx load shops.csv -o shops.gpkg --expect-within -0.125,48.75,13.5,52.25
    exits 0 spx verify shops.gpkg --within -0.125,48.75,13.5,52.25
    contains "$output" "0 within"
}

@test "an empty table has empty reports, in every layout" {
    write empty.csv id,wkt
    for layout in gpkg rtree geopoly; do
        exits 0 spx load -f empty.csv --layout $layout -o empty.db --pairs --report -
        same "$output" a,b,relation
        exits 1 spx verify empty.db --within 0,0,1,1 --expect-rows 1
        contains "$output" "within: 0 within, 0 partly over, 0 around, 0 outside"
    done
}
