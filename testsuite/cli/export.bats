#!/usr/bin/env bats
# What export writes, and what it says of the things that a form cannot carry.

load common

# exports FORM LINE...: a file of these lines, ingested and exported.
exports() {
    local form=$1
    shift
    write in "$@"
    spx ingest in -o in.spx
    exits 0 spx export in.spx --to "$form"
}

@test "CSV is the default, with the geometry last and quotes only where needed" {
    write in.csv wkt,name '"LINESTRING(0 0,1 1)","say ""hi"""' ',plain'
    same "$(spx ingest in.csv | spx export)" 'name,geom
"say ""hi""","LINESTRING (0 0,1 1)"
plain,'
}

@test "doubles are written in their shortest exact form" {
    exports wkt 'POINT (0.1000000000000000055511 0.30000000000000004)' 'POINT (100.0 -2.50)'
    same "$output" $'POINT (0.1 0.30000000000000004)\nPOINT (100 -2.5)'
}

@test "a column named geom does not clash with the geometry" {
    exports csv geom,x,y round,1,2
    same "${lines[0]}" geom_2,x,y,geom
    says "'geom' is called 'geom_2'"
}

@test "GeoJSON keeps a Feature's id, nested values and the types of properties" {
    local feature='{"type":"Feature","id":"a","properties":{"id":1,"s":"1","o":{"k":[1.50]},"b":true},"geometry":null}'
    exports geojsonseq "$feature"
    same "$output" "$feature"
}

@test "a stream of no rows is an empty FeatureCollection" {
    exports geojson lon,lat
    same "${output//$'\n'/}" '{"type":"FeatureCollection","features":[]}'
}

@test "GeoJSON rings are turned to the right-hand rule, with a warning" {
    exports geojsonseq 'SRID=4326;POLYGON ((0 0,0 1,1 0,0 0))'
    contains "$output" '[[[0,0],[1,0],[0,1],[0,0]]]'
    says "reversed rings"
}

@test "GeoJSON drops M, with a warning" {
    exports geojsonseq 'SRID=4326;POINT M (1 2 3)' 'SRID=4326;POINT ZM (1 2 3 4)'
    contains "${lines[0]}" '[1,2]'
    contains "${lines[1]}" '[1,2,3]'
    says "dropped M, which GeoJSON cannot carry, in 2 rows"
}

@test "GeoJSON has lines for arcs, with a warning" {
    exports geojsonseq 'SRID=4326;CIRCULARSTRING (0 0,1 1,2 0)'
    contains "$output" '"type":"LineString","coordinates":[[0,0],'
    says "cut arcs into short lines"
}

@test "GeoJSON is reprojected to WGS 84, with a warning" {
    exports geojsonseq 'SRID=32631;POINT (500000 0)'
    [[ $output =~ \[(3|3\.0000000[0-9]*|2\.9999999[0-9]*),0\] ]]
    says "reprojected from EPSG:32631 to WGS 84"
}

@test "GeoJSON of an undefined system is warned of" {
    exports geojson x,y 1,2
    says "the reference system is undefined"
}

@test "a NaN within a nested value becomes null, with a warning" {
    exports geojsonseq '{"type":"Feature","properties":{"a":[NaN]},"geometry":null}'
    contains "$output" '"a":[null]'
    says "wrote null for a number that is not finite"
}

@test "WKT warns of the attributes, the system and the missing geometry" {
    exports wkt name,wkt 'a,SRID=3857;POINT (1 2)' b,
    same "$output" $'POINT (1 2)\nGEOMETRYCOLLECTION EMPTY'
    says "dropped 1 column of attributes"
    says "dropped the reference system, EPSG:3857"
    says "wrote an empty collection for a missing geometry, in 1 row"
}

@test "a row that CSV can only write as blank is warned of" {
    exports csv '{"type":"Feature","properties":{"a":""},"geometry":null}'
    says "nothing but empty cells, which readers of CSV pass over, in 1 row"
}

@test "a blob is written in hexadecimal, with a warning" {
    write in.csv b,x,y hi,1,2
    spx ingest in.csv --select b --type b=BLOB -o in.spx
    exits 0 spx export in.spx
    same "${lines[1]}" '6869,POINT (1 2)'
    says "wrote a blob as hexadecimal text"
}

@test "--escape-formulas marks text and names, and leaves numbers" {
    write in.csv =name,n =1+1,-1 @a,-2 +49,3 -x,4 plain,5
    spx ingest in.csv --no-geometry -o in.spx
    same "$(spx export in.spx)" "$(cat in.csv)"
    exits 0 spx export in.spx --escape-formulas
    same "${lines[*]}" "'=name,n '=1+1,-1 '@a,-2 '+49,3 '-x,4 plain,5"
}

@test "a cut stream writes no file, and an existing file needs --force" {
    write_shops
    spx ingest shops.csv >whole.spx
    head -c -1 whole.spx >cut.spx
    exits 3 spx export cut.spx -o out.csv
    folder_holds cut.spx shops.csv whole.spx
    write out.csv old
    exits 2 spx export whole.spx -o out.csv
    spx export whole.spx -o out.csv --force
    same "$(head -n 1 out.csv)" name,lon,lat,geom
}

@test "a GeoJSON id is a string or a number, with a warning if it was neither" {
    write t.json '{"id":{"a":1},"geometry":null}' '{"id":true,"geometry":null}'
    spx ingest t.json -o t.spx
    exits 0 spx export --to geojsonseq t.spx
    same "$(jq -sc 'map(.id)' <<<"$output")" '["{\"a\":1}","true"]'
    says "wrote a string for an id that is neither a string nor a number, in 2 rows"
}

@test "--count prints how many rows all the streams have" {
    write_shops
    spx ingest shops.csv -o shops.spx
    same "$(spx export --count shops.spx shops.spx)" 6
    exits 2 spx export --count --to wkt shops.spx
    says "does not go with --to"
}

@test "ids are the keys that build would give, in the order they came" {
    exports ids id,x,y 30,1,2 10,, 20,5,6
    same "$output" $'30\n10\n20'
    exports ids id,x,y a,1,2 b,3,4
    same "$output" $'1\n2'
}

@test "a picture of a stream is that of its table" {
    write_shops
    write boxes.csv minx,maxx,miny,maxy 0,1,0,1 2,4,2,3
    for file in shops.csv boxes.csv "$ROOT/samples/shops.csv" "$ROOT/samples/parcels.geojson"; do
        spx load "$file" -fo t.db
        spx ingest "$file" | spx export --to svg >stream.svg
        contains "$(cat stream.svg)" "<path"
        spx query t.db --to svg | cmp - stream.svg
    done
}
