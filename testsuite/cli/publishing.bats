# A database appears whole or not at all, and takes nothing else's place unasked.

load common

@test "an output that has the table is refused, and left as it was" {
    write_shops
    spx load shops.csv -o shops.gpkg
    cp shops.gpkg before
    spx ingest shops.csv -o shops.spx
    exits 2 spx build shops.spx -o shops.gpkg
    says "--force"
    same "$output" ""
    exits 2 spx load shops.csv -o shops.gpkg
    cmp shops.gpkg before
    folder_holds before shops.csv shops.gpkg shops.spx
}

@test "--force replaces the whole file, and keeps its permissions" {
    write_shops
    spx load shops.csv --table old -o shops.db
    chmod 640 shops.db
    spx load shops.csv --force -o shops.db
    answers shops.db "SELECT f_table_name FROM geometry_columns" shops
    same "$(stat -c %a shops.db)" 640
}

@test "--force leaves no log of the old file to be played into the new one" {
    write_shops
    spx load shops.csv -o shops.db
    sqlite3 shops.db "PRAGMA journal_mode = WAL" "DELETE FROM shops" ".shell cp shops.db-wal log"
    mv log shops.db-wal
    spx load shops.csv --force -o shops.db
    answers shops.db "SELECT count(*) FROM shops" 3
}

@test "a new file has the permissions that the umask allows" {
    write_shops
    (umask 027 && spx load shops.csv -o shops.db)
    same "$(stat -c %a shops.db)" 640
}

@test "an empty file, as mktemp makes, needs no --force" {
    write_shops
    touch shops.db
    spx load shops.csv -o shops.db
    answers shops.db "SELECT count(*) FROM shops" 3
}

@test "a link is written through" {
    write_shops
    ln -s real.db link.db
    spx load shops.csv -o link.db
    [ -L link.db ]
    answers real.db "SELECT count(*) FROM shops" 3
}

@test "names that SQLite would take for something else are plain files" {
    write_shops
    for name in :memory: "file:x?mode=memory"; do
        spx load shops.csv -o "$name"
        spx verify "$name"
        answers "./$name" "SELECT count(*) FROM shops" 3
    done
}

@test "an input is never its own output, even with --force" {
    write_shops
    exits 2 spx load shops.csv --force -o ./shops.csv
    says "is both an input and the output"
    same "$(head -n 1 shops.csv)" name,lon,lat
}

@test "malformed input gets its file and line, and nothing is published" {
    write bad.csv name,lon,lat $'"two\nlines",1,2' tokyo,35.7,139.7
    exits 3 spx load bad.csv -o bad.gpkg
    says "spx load: bad.csv:4: latitude 139.7 is out of range; are 'lat' and 'lon' swapped? (--x lat --y lon)"
    write bad.json '{"type": "FeatureCollection", "features": [' '{"type": "Feature", "geometry": nul}]}'
    exits 3 ingest_build_verify bad.json -o bad.gpkg
    says "spx ingest: bad.json:2:"
    folder_holds bad.csv bad.json
}

@test "a write that fails leaves the old file and no other, with either writer" {
    { echo x,y && seq -f %g,0 9000; } >many.csv
    write t.db old
    within_100_kib() { (ulimit -f 100 && spx "$@"); }
    for writer in pages sql; do
        exits 4 within_100_kib load many.csv --writer "$writer" --force -o t.db
        says "t.db"
        same "$(cat t.db)" old
        folder_holds many.csv t.db
    done
}

@test "an output in a folder that is not there is a failure of the system" {
    write_shops
    exits 4 spx load shops.csv -o absent/t.db
    says "cannot create 'absent/t.db': No such file or directory"
}

@test "without -o the database itself goes down the pipe, and no temporary file stays" {
    write_shops
    export TMPDIR=$PWD
    spx ingest shops.csv | spx build >piped.db
    spx load shops.csv -o named.db
    cmp piped.db named.db
    exits 0 ingest_build_verify shops.csv --layout gpkg
    same "${lines[1]}" "standard input: ok"
    folder_holds named.db piped.db shops.csv
}

@test "a reader that leaves early leaves no temporary file" {
    { echo x,y && seq -f %g,0 30000; } | spx ingest -o many.spx
    same "$(spx build many.spx --temp-dir . | head -c 6)" SQLite
    folder_holds many.spx
}

@test "load is silent, and writes what the pipeline does" {
    write_shops
    export SOURCE_DATE_EPOCH=1
    spx ingest shops.csv | spx build -o piped.gpkg
    for option in --deep --no-verify; do
        exits 0 spx load shops.csv "$option" --force -o loaded.gpkg
        same "$output" ""
        says_only ""
        cmp piped.gpkg loaded.gpkg
    done
}

@test "load verifies unless told not to, and -v shows it on standard error" {
    write_shops
    exits 0 spx load -v shops.csv -o a.db
    same "$output" ""
    says "a.db: ok"
    run -0 spx load -v --no-verify shops.csv -o b.db
    contains "$output" "wrote 3 rows"
    [[ $output != *": ok"* ]]
}
