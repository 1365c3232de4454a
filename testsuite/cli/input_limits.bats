#!/usr/bin/env bats
# Each limit on input, and its refusal.

load common

# repeated COUNT TEXT
repeated() {
    awk -v count="$1" -v text="$2" 'BEGIN { while (count--) printf "%s", text }'
}

# write_wide COLUMNS
write_wide() {
    { seq -s , -f 'c%g' "$1"; seq -s , "$1"; } >wide.csv
}

@test "a CSV file may be as wide as SQLite's tables, and no wider" {
    write_wide 1999
    spx load wide.csv --no-geometry -o out.gpkg
    answers out.gpkg "SELECT c1999 FROM wide" 1999
    write_wide 2001
    exits 3 spx load wide.csv --no-geometry -o wider.gpkg
    says "wide.csv:1: there are more columns than the 2000"
    exits 3 spx load wide.csv -o wider.gpkg
    says "more columns than the 2000"
}

@test "too many distinct properties are refused, and --select gets round that" {
    seq -f '{"type":"Feature","properties":{"p%g":1},"geometry":null}' 3000 >t.json
    exits 3 spx load t.json -o out.db
    says "t.json:2001: 'p2001' is one more column than the 2000"
    spx load t.json --select p2999 -o out.db
    answers out.db "SELECT count(*), count(p2999) FROM t" "3000|1"
}

@test "JSON may nest 500 deep, but not 513" {
    for depth in 500 513; do
        write "$depth.json" "{\"properties\":{\"a\":$(repeated $depth '[')$(repeated $depth ']')}}"
    done
    spx load 500.json -o out.db
    exits 3 spx load 513.json -o deep.db
    says "513.json:1: the JSON is nested over 512 deep"
}

@test "collections nested too deep are refused in every notation" {
    write deep.wkt "$(repeated 40 'GEOMETRYCOLLECTION(')POINT(1 2)$(repeated 40 ')')"
    write deep.hex "$(repeated 40 010700000001000000)010700000000000000"
    write deep.json "$(repeated 40 '{"type":"GeometryCollection","geometries":[')$(repeated 40 ']}')"
    for file in deep.wkt deep.hex deep.json; do
        exits 3 spx load "$file" -o out.db
        says "$file:1: "
        says "over 32 deep"
    done
}

@test "a record that never ends is refused at the limit" {
    { printf 'x,y,text\n'; repeated 20000 '1,2,a\n'; printf '1,2,"'; } >start.csv
    { cat start.csv; head -c 540M /dev/zero; } | zstd -1 >endless.csv.zst
    exits 3 spx load endless.csv.zst -o out.db
    says "endless.csv.zst:20002: a record runs past the limit of 512 MiB"
}

@test "a zstd window over the limit is refused, with the way round it" {
    write_shops
    zstd --long=29 <shops.csv >shops.zst
    exits 3 spx load shops.zst -o out.db
    says "over the limit of 256 MiB"
    says "zstd -dc --long=31"
}

@test "a count in a blob is not believed beyond the bytes that are there" {
    for type in 02 03 04 07; do
        write huge.hex "01${type}000000FFFFFF7F$(repeated 32 0)"
        exits 3 spx load huge.hex -o out.db
        says "huge.hex:1: "
    done
}

@test "a box has five dimensions at most" {
    write t.csv a,b 1,2
    exits 2 spx load t.csv --box "$(repeated 5 a,b,)a,b" -o out.db
    says "1 to 5 dimensions"
}
