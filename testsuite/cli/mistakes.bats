# The slips of a new user, each of which is answered with what to do next.

load common

make_each_kind() {
    write_shops
    spx ingest shops.csv -o shops.spx
    spx build shops.spx -o shops.gpkg >receipt
    : >empty
}

@test "a misspelled file gets a suggestion from its folder" {
    mkdir data && write data/shops.csv x,y 1,2
    exits 4 spx load data/shosp.csv -o t.db
    says "did you mean 'data/shops.csv'?"
}

@test "a name that the shell cut at its spaces is shown in quotes" {
    write 'my old shops.csv' x,y 1,2
    exits 4 spx load my old shops.csv -o t.db
    says "needs quotes: 'my old shops.csv'"
    exits 2 spx info my old shops.csv
    says "needs quotes: 'my old shops.csv'"
}

@test "an output without its -o is pointed out" {
    make_each_kind
    exits 4 spx export shops.spx out.csv
    says "cannot open 'out.csv': No such file or directory; to write to it, put -o before it"
}

@test "an output in a folder that is not there is pointed out" {
    write_shops
    exits 4 spx load shops.csv -o absent/t.db
    says "make its folder first"
}

@test "every reader of databases says what makes one of its input" {
    make_each_kind
    for line in verify index query "join --predicate within shops.gpkg"; do
        read -ra words <<<"$line"
        exits 3 spx "${words[@]}" shops.csv
        says "shops.csv: this is not a SQLite database; 'spx load' makes one"
        exits 3 spx "${words[@]}" shops.spx
        says "pass it through 'spx build' first"
        exits 3 spx "${words[@]}" empty
        says "empty is empty, and so not a database; 'spx load' makes one"
    done
}

@test "a receipt in the place of its database is pointed to verify" {
    make_each_kind
    for command in index query info; do
        exits 3 spx "$command" receipt
        says "this is a receipt, which is for 'spx verify'; name the database itself"
    done
}

@test "a compressed database must be unpacked to be indexed" {
    make_each_kind
    gzip shops.gpkg
    exits 3 spx index shops.gpkg.gz
    says "unpack it first"
}

@test "an output whose name promises another form gets a warning" {
    make_each_kind
    exits 0 spx query shops.gpkg -o a.geojson
    says "'a.geojson' will be CSV, whatever its name; add --to geojson"
    exits 0 spx query shops.gpkg -o b.gpkg
    says "'spx build' makes a database of a stream, which --to spx writes"
    exits 0 spx load shops.csv -o c.geojson
    says "'c.geojson' will be binary, whatever its name; 'spx export' writes text"
    exits 0 spx query shops.gpkg --to geojson -o d.geojson
    says_only ""
}

@test "a value may be negative, or be an option's name if it is joined on" {
    make_each_kind
    same "$(spx query shops.gpkg --bbox -1,51,0,52 --to ids)" 3
    spx load shops.csv --table=--force -o t.db
    answers t.db 'SELECT count(*) FROM "--force"' 3
}

@test "every command that can meet a lock takes --lock-timeout" {
    make_each_kind
    same "$(spx ingest shops.gpkg --lock-timeout 1 | spx export)" "$(spx query shops.gpkg)"
    same "$(spx info shops.gpkg --lock-timeout 1)" "$(spx info shops.gpkg)"
}

@test "a missing shape, an empty file and rows with no location each get a next step" {
    make_each_kind
    exits 4 spx query shops.gpkg --within @absent
    says "check its name and its folder"
    exits 3 spx load empty -o t.db
    says "did the command that made it fail?"
    sqlite3 plain.db 'CREATE TABLE t(lon, lat)'
    exits 2 spx query plain.db --table t --bbox 0,0,1,1
    says "'spx index --help' shows how to give them one"
    spx ingest --no-geometry shops.csv -o plain.spx
    exits 2 spx export --to svg plain.spx
    says "choose another form with --to"
}
