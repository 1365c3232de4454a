#!/usr/bin/env bats
# --select, --drop and --type.

load common

columns_are() {
    answers out.db "SELECT group_concat(name, ' ') FROM pragma_table_info('shops')" "$1"
}

@test "--select keeps columns in its order, and the location needs none of them" {
    write_shops
    spx load shops.csv --select LAT,name -o out.db
    columns_are "fid geom lat name"
    answers out.db "SELECT minx FROM shops_rtree ORDER BY id" 13.5 2.25 -0.125
}

@test "--drop leaves columns out" {
    write_shops
    spx load shops.csv --drop lon,lat -o out.db
    columns_are "fid geom name"
}

@test "a column that no input has is a mistake" {
    write_shops
    for option in --select=nmae --drop=nmae --type=nmae=TEXT; do
        exits 2 spx load shops.csv "$option" -o out.db
        says "names 'nmae'"
    done
}

# converts CELL TYPE STORED
converts() {
    write t.csv 'v;x;y' "$1;1;2"
    spx load t.csv --type "v=$2" -f -o out.db
    answers out.db "SELECT quote(v), type FROM t, pragma_table_info('t') WHERE name = 'v'" "$3|$2"
}

@test "--type converts what plainly has a value of that type" {
    converts 1.50 TEXT "'1.50'"
    converts 007 INTEGER 7
    converts 3.0 INTEGER 3
    converts 1,234 REAL 1.234
    converts Yes BOOLEAN 1
    converts '2024-03-01 00:30:00.25+01:00' DATETIME "'2024-02-29T23:30:00.250Z'"
}

# refuses CELL TYPE
refuses() {
    write t.csv 'v;x;y' "$1;1;2"
    exits 3 spx load t.csv --type "v=$2" -o out.db
    says "t.csv:2: '$1' in column 'v' is not $2"
}

@test "a value that --type would change is a bad row" {
    refuses 1.5 INTEGER
    refuses 1,000 INTEGER
    refuses 9223372036854775808 INTEGER
    refuses n/a REAL
    refuses maybe BOOLEAN
    refuses 01/02/2024 DATE
    refuses 2024-02-29T12:00:00.0001Z DATETIME
}

@test "--type REAL warns of each row whose number it rounds, or whose comma is in doubt" {
    write t.csv 'a;b;x;y' '007;1,5;1;2' '9007199254740993;1e-999;1;2' '1,000;1;1;2' \
        '3.14159265358979323846;1;1;2' '1e-999;1,000;bad;2'
    exits 0 spx load t.csv --type a=REAL,b=REAL --on-error skip -o out.db
    says "t.csv:3: rounded a number that has more in it than a REAL holds, as --type has it; 2 rows"
    says "t.csv:4: took a comma that could mark thousands for a decimal mark, as --type has it"$'\n'
}
