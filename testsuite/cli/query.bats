#!/usr/bin/env bats
# spx query and spx join as a user runs them: their manners, refusals and failures.

load common

load_shops() {
    write_shops
    spx load shops.csv -o shops.gpkg
}

# The points of a grid from 0 to 99 each way, with the key 100 x + y.
load_grid() {
    awk 'BEGIN { print "fid,x,y"; for (i = 0; i < 10000; i++) print i "," int(i / 100) "," i % 100 }' |
        spx load --table grid "$@"
}

# refused MESSAGE ARGUMENT...
refused() {
    exits 2 spx "${@:2}"
    says "$1"
    same "$output" ""
}

@test "the example of spx-query(1) prints what the page shows" {
    spx load "$ROOT/samples/shops.csv" -o shops.gpkg
    exits 0 spx query shops.gpkg --bbox -70.26,43.65,-70.25,43.66 --select name
    same "$output" "$(sed -n '/^fid,name/,/^2,/p' "$ROOT/man/spx-query.1")"
    says_only ""
}

@test "a database and a shape may come from a pipe and a file" {
    load_shops
    write west.json '{"type":"Polygon","coordinates":[[[-5,45],[5,45],[5,55],[-5,55],[-5,45]]]}'
    same "$(gzip <shops.gpkg | spx query --within @west.json --to ids)" $'2\n3'
    same "$(spx query shops.gpkg --within '[[0,45],[5,45],[5,55],[0,55],[0,45]]' --to ids)" 2
}

@test "every layout answers a box, a shape, a distance and a join" {
    write areas.csv wkt '"POLYGON ((0 0,99 0,0 99,0 0))"'
    spx load areas.csv --layout geopoly -o areas.db
    for options in "--layout gpkg" "--layout hilbert" --cluster --int32; do
        # shellcheck disable=SC2086
        load_grid $options -f -o grid.db
        same "$(spx query grid.db --bbox 10,10,19,14 --count)" 50
        same "$(spx query grid.db --touches 0,0,99,99 --count)" 396
        same "$(spx query grid.db --near 50,50 --distance 5 --count)" 81
        same "$(spx query grid.db --near -9,7 --limit 1 --to wkt)" "POINT (0 7)"
        same "$(spx join grid.db areas.db --predicate intersects --count -j 3)" 5050
        same "$(spx join areas.db grid.db --predicate contains --count)" 4753
        same "$(spx join grid.db grid.db --distance 1 --count -j 3)" 49600
    done
}

@test "every form can be written, clipped or not" {
    spx load "$ROOT/samples/parcels.geojson" -o parcels.gpkg
    for form in csv geojson geojsonseq wkt wkb ids svg spx; do
        spx query parcels.gpkg --range 5.1215,,, --clip --to "$form" -o "clipped.$form"
        spx join parcels.gpkg parcels.gpkg --predicate equals --to "$form" -o "pairs.$form"
        [ -s "clipped.$form" ]
        [ -s "pairs.$form" ]
    done
    same "$(spx export clipped.spx)" "$(cat clipped.csv)"
    same "$(spx export --to wkt pairs.spx)" "$(spx query parcels.gpkg --to wkt)"
}

@test "the sqlite3 shell runs what --explain prints" {
    for layout in gpkg hilbert; do
        load_grid --layout "$layout" -f -o grid.db
        spx query grid.db --bbox 3,4,3,6 --where 'y <> 5' --explain >query.sql
        same "$(sqlite3 -bail grid.db <query.sql | cut -d '|' -f 1 | grep -a '^30[0-9]$' | sort)" $'304\n306'
    done
}

@test "an output file appears whole, and is replaced only with --force" {
    load_shops
    spx query shops.gpkg --to ids -o out
    refused "exists" query shops.gpkg --count -o out
    exits 3 spx query shops.gpkg --where "json(name)" -f -o out
    same "$(cat out)" $'1\n2\n3'
    spx query shops.gpkg --count -f -o out
    same "$(cat out)" 3
    folder_holds out shops.csv shops.gpkg
}

@test "a query or a join that fails in any way never passes for a short stream" {
    load_shops
    spx load shops.csv -o damaged.db
    sqlite3 damaged.db "UPDATE shops SET geom = x'01' WHERE fid = 3"
    while read -r -a words; do
        exits 3 spx build -o out.db < <(
            spx "${words[@]}" </dev/null
            spx query shops.gpkg --to spx
        )
    done <<END
query absent.gpkg --to spx
query damaged.db --to spx
query shops.gpkg --bbox 1,2,3 --to spx
query shops.gpkg --bbbox 1,2,3,4 --to spx
query shops.gpkg --bbbox 1,2,3,4 --to=spx -o -
query shops.gpkg shops.gpkg --to spx
query shops.gpkg --to spx --count
query shops.gpkg --to spx --memory little
query absent.gpkg --to spx --explain
join shops.gpkg --to spx
join shops.gpkg shops.gpkg --to spx --predicate beside
join damaged.db shops.gpkg --to spx --predicate equals
join shops.gpkg damaged.db --to spx --predicate equals
END
    [ ! -e out.db ]
}

@test "a query that makes no sense is refused, with the remedy" {
    load_shops
    refused "--bbox takes four numbers" query shops.gpkg --bbox 1,2,3
    refused "has MINY above MAXY" query shops.gpkg --bbox 1,4,3,2
    refused "more than 360 degrees" query shops.gpkg --bbox 350,0,-170,1
    refused "give one of --bbox and --range" query shops.gpkg --bbox 1,2,3,4 --range 1,2,3,4
    refused "'shops' has 2 dimensions" query shops.gpkg --range 1,2
    refused "odd number of bounds" query shops.gpkg --range 1,2,3
    refused "--near needs --distance, --limit or both" query shops.gpkg --near 1,2
    refused "--limit goes with --near" query shops.gpkg --limit 2
    refused "not negative" query shops.gpkg --near 1,2 --distance -1
    refused "latitude of '1,95' is out of range" query shops.gpkg --near 1,95 --distance 1km
    refused "--clip needs something to cut to" query shops.gpkg --clip
    refused "has no such column; it has 'name'" query shops.gpkg --select nmae
    refused "--where: no such column: nmae" query shops.gpkg --where "nmae = 1"
    refused "does not go with --to" query shops.gpkg --count --to csv
}

@test "a condition can neither replace another nor escape from the rest" {
    load_shops
    refused "--within can be given only once" query shops.gpkg --within 0,0,1,1 --within 0,0,99,99
    refused "--where can be given only once" query shops.gpkg --where 0 --where 1
    refused "--where: " query shops.gpkg --where "0) OR (1"
}

@test "metres and the antimeridian need a system that has them" {
    write plain.csv x,y 1,2
    spx load plain.csv -o plain.db
    spx load plain.csv --srs EPSG:2263 -o feet.db
    refused "give --distance without a unit" query plain.db --near 1,2 --distance 5m
    refused "give --distance without a unit" query feet.db --near 1,2 --distance 5m
    refused "is not in degrees" query feet.db --bbox 170,0,-170,1
}

@test "a join refuses different systems, and a defined one against none" {
    load_shops
    write plain.csv x,y 13.5,52.25
    spx load plain.csv -o plain.db
    spx load plain.csv --srs EPSG:3857 -o mercator.db
    exits 3 spx join shops.gpkg mercator.db --predicate equals
    says "'shops' is EPSG:4326, and that of 'plain' is EPSG:3857"
    exits 3 spx join plain.db shops.gpkg --predicate equals
    says "'plain' is undefined, and that of 'shops' is EPSG:4326"
}

@test "a join needs two tables in a plane, and one condition" {
    load_shops
    spx load shops.csv --box lon,lon -o line.db
    refused "name two databases" join shops.gpkg --predicate within
    refused "say what joins two features" join shops.gpkg shops.gpkg
    refused "say what joins two features" join shops.gpkg shops.gpkg --predicate within --distance 1
    refused "needs features in a plane" join shops.gpkg line.db --distance 1
}

@test "two tables of one file are joined by name" {
    load_shops
    write cities.csv name,lon,lat Paris,2.35,48.85
    spx load cities.csv -o shops.gpkg
    refused "--table-b" join shops.gpkg shops.gpkg --table shops --distance 20km
    same "$(spx join shops.gpkg shops.gpkg --table shops --table-b cities --distance 20km --left --to ids)" \
        $'1,\n2,1\n3,'
}

@test "the hilbert layout takes only points, and --cluster no key" {
    load_shops
    exits 3 spx load "$ROOT/samples/parcels.geojson" --layout hilbert -o out.db
    says "holds only points"
    refused "from 1 to 24" load shops.csv --layout hilbert --hilbert-bits 25 -o out.db
    refused "it goes with --layout hilbert" load shops.csv --hilbert-bits 8 -o out.db
    refused "--cluster gives the rows new keys" load shops.csv --cluster --id name -o out.db
    [ ! -e out.db ]
}

@test "a hilbert table is put back in order after --append and by spx index" {
    load_grid --layout hilbert -o grid.db
    write more.csv fid,x,y 20000,-1,0
    spx load more.csv --table grid --append -o grid.db
    same "$(spx query grid.db --near -0.6,0 --limit 2 --to ids)" $'20000\n0'
    sqlite3 grid.db "UPDATE grid SET seq = -seq"
    exits 1 spx verify grid.db
    spx index grid.db
    spx verify --deep grid.db
}
