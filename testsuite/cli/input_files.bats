#!/usr/bin/env bats
# Compressed files, several files, and files that spx does not read.

load common

@test "gzip and zstd are found by content, whatever the name" {
    write_shops
    for packer in gzip zstd; do
        "$packer" -c shops.csv >packed
        spx load packed -f --table t -o out.db
        answers out.db "SELECT name FROM t" bakery florist grocer
    done
}

@test "compressed files that were joined are read to the end" {
    for packer in gzip zstd; do
        { printf 'x,y\n1,2\n' | "$packer"; printf '3,4\n' | "$packer"; } >joined
        spx load joined -f --table t -o out.db
        answers out.db "SELECT x FROM t" 1 3
    done
}

@test "a compressed file that is cut short is refused, even when bad rows are skipped" {
    write_shops
    for packer in gzip zstd; do
        "$packer" -c shops.csv | head -c -3 >packed
        exits 3 spx load packed --on-error skip -o out.db
        says "packed: the $packer data ends early"
    done
    folder_holds packed shops.csv
}

@test "the table is named after the first file, without its endings" {
    write_shops
    gzip -c shops.csv >shops.2024.csv.gz
    spx load shops.2024.csv.gz shops.csv -o out.db
    answers out.db 'SELECT count(*) FROM "shops.2024"' 6
}

@test "files of different formats make one table, their columns matched by name" {
    write a.csv name,lon,lat a,1,2
    write b.csv 'lat;lon;size;name' '4;3;1,5;b'
    write c.json '{"type":"Feature","properties":{"size":7},"geometry":null}'
    spx load a.csv b.csv c.json -o out.db
    answers out.db "SELECT name, lon, lat, size FROM a" "a|1|2|NULL" "b|3|4|1.5" "NULL|NULL|NULL|7.0"
}

@test "files in different reference systems are refused, unless brought to one" {
    write a.wkt 'SRID=4326;POINT (0 0)'
    write b.wkt 'SRID=3857;POINT (0 0)'
    exits 3 spx load a.wkt b.wkt -o out.gpkg
    says --to-srs
    spx load a.wkt b.wkt --to-srs EPSG:3857 -o out.gpkg
    answers out.gpkg "SELECT count(*), srs_id FROM a, gpkg_contents" "2|3857"
}

@test "a bad row in a later file is named by that file and its own line" {
    write_shops
    write more.csv name,lon,lat kiosk,east,1
    exits 3 spx load shops.csv more.csv -o out.db
    says "more.csv:2: 'east' in column 'lon'"
}

# is_named BYTES NAME
is_named() {
    printf '%b' "$1" >file
    exits 3 spx load file -o out.db
    says "this is $2, which spx does not read"
    says "ogr2ogr -f GeoJSONSeq /vsistdout/ "
}

@test "a format that spx does not read is named, with the pipe that feeds it in" {
    is_named '\0\0\x27\x0a\0\0\0\0' "a Shapefile"
    is_named 'PK\x03\x04....[Content_Types].xml' "an xlsx workbook"
    is_named 'PK\x03\x04....roads.shp' "a zip archive"
    is_named 'PAR1\x15\x04' "a Parquet file"
    is_named '{"type":"Topology","objects":{},"arcs":[]}' TopoJSON
}

@test "the pipe that is suggested for a Shapefile works" {
    write_shops
    spx load shops.csv -o shops.gpkg
    ogr2ogr shops.shp shops.gpkg
    exits 3 spx load shops.shp -o out.db
    says "ogr2ogr -f GeoJSONSeq /vsistdout/ shops.shp | spx ingest"
    ogr2ogr -f GeoJSONSeq /vsistdout/ shops.shp | spx ingest | spx build -o out.db
    answers out.db "SELECT name FROM features" bakery florist grocer
}

@test "an empty input is refused, and a header alone is an empty table" {
    : >empty.csv
    exits 3 spx load empty.csv -o out.db
    says "empty.csv: the input is empty"
    write header.csv name,lon,lat
    spx load header.csv -o out.db
    answers out.db "SELECT count(name) FROM header" 0
}

@test "control characters in the data do not reach a message" {
    printf 'x,y\n\033]0;title\a\302\233,2\n' >in.csv
    exits 3 spx load in.csv -o out.db
    says "'\\x1b]0;title\\x07\\xc2\\x9b'"
}

@test "a mistyped ingest leaves a cut stream in a file, but never in one that it names" {
    write_shops
    cp shops.csv before.csv
    { spx ingest --bogus shops.csv || spx ingest shops.csv; } >all.spx
    exits 3 spx build all.spx -o out.db
    exits 2 sh -c "'$SPX' ingest --bogus shops.csv >>shops.csv"
    cmp shops.csv before.csv
}

@test "--rejects may not overwrite an input" {
    write_shops
    exits 2 spx load shops.csv --on-error skip --rejects ./shops.csv -o out.db
    same "$(head -n 1 shops.csv)" name,lon,lat
}

@test "--rejects replaces an earlier list, and no other file" {
    write_shops
    write bad.csv lon,lat 1,2 3,x
    exits 2 spx load bad.csv --on-error skip --rejects shops.csv -o out.db
    says "'shops.csv' exists, and is not a list of rejects"
    same "$(head -n 1 shops.csv)" name,lon,lat
    spx load bad.csv --on-error skip --rejects rejects.csv -o out.db
    spx load shops.csv --on-error skip --rejects rejects.csv -o out.db
    same "$(cat rejects.csv)" file,line,reason,text
}
