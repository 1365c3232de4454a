# What verify takes, what it prints, and receipts. The faults themselves are planted in interop/.

load common

build_shops() {
    write_shops
    spx ingest shops.csv | spx build -o shops.db >receipt
}

@test "a receipt is one line of JSON with the absolute path, the table, the rows and a digest" {
    build_shops
    [[ $(cat receipt) =~ ^'{"path":"'"$(pwd -P)"'/shops.db","table":"shops","rows":3,"digest":"'[0-9a-f]{16}'"}'$ ]]
    same "$(wc -l <receipt)" 1
}

@test "a receipt serves from another folder, and for any path" {
    write_shops
    name=$'a "b"\n\\ \xff.db'
    spx ingest shops.csv | spx build -o "$name" >receipt
    mkdir other && cd other
    exits 0 spx verify <../receipt
    contains "$output" "shops: 3 rows"
}

@test "a receipt catches a row that is gone, though the file is sound" {
    build_shops
    sqlite3 shops.db "DELETE FROM shops WHERE fid = 2; DELETE FROM shops_rtree WHERE id = 2"
    exits 0 spx verify shops.db
    exits 1 spx verify <receipt
    contains "$output" "fault: there are 2 rows, and the receipt says 3"
}

@test "a receipt catches a changed box or key, though the file is sound" {
    for change in "UPDATE shops_rtree SET maxx = 99 WHERE id = 2" \
        "UPDATE shops_rtree SET id = 9 WHERE id = 2; UPDATE shops SET fid = 9 WHERE fid = 2"; do
        build_shops
        sqlite3 shops.db "$change"
        exits 0 spx verify shops.db
        exits 1 spx verify <receipt
        contains "$output" "fault: the digest of the keys and boxes is "
        contains "$output" ", and the receipt says $(grep -oE '[0-9a-f]{16}"' receipt | tr -d '"')"
        rm shops.db
    done
}

@test "a receipt catches a file that has been replaced" {
    build_shops
    spx load shops.csv --table other --force -o shops.db
    exits 1 spx verify <receipt
    contains "$output" "fault: the receipt is for the table 'shops', which is not there"
}

@test "each of several receipts is checked" {
    build_shops
    spx ingest shops.csv | spx build -o second.db >>receipt
    sqlite3 shops.db "DELETE FROM shops"
    exits 1 spx verify <receipt
    contains "$output" "/shops.db: FAILED"
    contains "$output" "/second.db: ok"
}

@test "a receipt that is cut short is bad input" {
    build_shops
    exits 3 spx verify < <(head -c -5 receipt)
    says "neither a receipt from 'spx build -o' nor a database"
}

@test "empty input fails" {
    exits 3 spx verify </dev/null
    says "did the command before this one fail?"
    touch empty.db
    exits 3 spx verify empty.db
    says "empty.db is empty"
}

@test "what is not a database is bad input" {
    write_shops
    spx ingest shops.csv -o shops.spx
    exits 3 spx verify shops.csv
    says "shops.csv: this is not a SQLite database"
    exits 3 spx verify shops.spx
    says "pass it through 'spx build' first"
}

@test "a database with nothing spatial in it does not pass" {
    sqlite3 plain.db "CREATE TABLE t (a)"
    exits 3 spx verify plain.db
    says "'plain.db' has no spatial table"
}

@test "a fault is found in a database on standard input" {
    build_shops
    sqlite3 shops.db "DELETE FROM shops_rtree WHERE id = 2"
    exits 1 spx verify - < <(cat shops.db)
    same "$output" "shops: 3 rows, 2 indexed; depth 0, 1 node, fill 4%
  fault: id 2 has no index entry
    'spx index' mends this
standard input: FAILED, with 1 fault"
}

@test "the first faults are named and the rest counted, alike for any threads" {
    { echo x,y && seq -f %g,0 40000; } | spx load --table t -o t.db
    sqlite3 t.db "DELETE FROM t_rtree WHERE id % 1000 = 0"
    exits 1 spx verify -j1 t.db
    contains "$output" "$(printf '  fault: id %s000 has no index entry\n' 1 2 3 4 5)
    and 35 more of this kind"
    contains "$output" "t.db: FAILED, with 40 faults"
    same "$(spx verify -j5 t.db)" "$output"
}

@test "-q prints only when there is a fault" {
    build_shops
    exits 0 spx verify -q shops.db
    same "$output" ""
    says_only ""
    sqlite3 shops.db "DELETE FROM shops_rtree WHERE id = 2"
    exits 1 spx verify -q shops.db
    contains "$output" "id 2 has no index entry"
}

@test "a note is shown, and the file passes" {
    build_shops
    sqlite3 shops.db "DROP TABLE shops_rtree"
    exits 0 spx verify shops.db
    same "$output" "shops: 3 rows
  note: the table has no spatial index
    'spx index' mends this
shops.db: ok"
}

@test "every table is checked, unless --table picks one" {
    build_shops
    sqlite3 shops.db "CREATE VIRTUAL TABLE other USING rtree(id, a, b); DELETE FROM other_node"
    exits 1 spx verify shops.db
    exits 0 spx verify --table SHOPS shops.db
    exits 2 spx verify --table shop shops.db
    says "'shops.db' has no table 'shop'; it has "
}

@test "--json is one line, with the summary's figures" {
    build_shops
    exits 0 spx verify --json shops.db
    same "${#lines[@]}" 1
    contains "$output" '{"path":"shops.db","ok":true,"tables":[{"table":"shops","layout":"rtree","rows":3,"entries":3,"depth":0,"nodes":1,"fill":0.0588,'
    contains "$output" "$(grep -o '"digest":"[^"]*"' receipt)"
}
