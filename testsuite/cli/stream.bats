# The stream between ingest and build: storing it, joining several, and what a failure leaves.

load common

@test "a stream is plain in a pipe, and compressed with -z or -o" {
    { echo name,x,y && seq -f 'the same long name in each row,%g,0' 2000; } >many.csv
    spx ingest many.csv >plain.spx
    spx ingest -z many.csv >packed.spx
    spx ingest many.csv -o stored.spx
    cmp packed.spx stored.spx
    (($(wc -c <packed.spx) * 3 < $(wc -c <plain.spx)))
    cmp <(spx build plain.spx) <(spx build packed.spx)
}

@test "streams concatenate, with their columns matched by name" {
    write a.csv name,size,x,y first,1,0,0
    write b.csv y,x,colour,size 1,2,red,2.50
    spx ingest a.csv -o a.spx
    spx ingest b.csv >b.spx
    cat a.spx b.spx a.spx | spx build -o all.db | spx verify
    answers all.db "SELECT fid, name, size, x, colour FROM a" \
        "1|first|1.0|0|NULL" "2|NULL|2.5|2|red" "3|first|1.0|0|NULL"
}

@test "naming several streams, or several inputs, is the same as concatenating" {
    write a.csv name,x,y first,0,0
    write b.csv x,y,name 1,2,second
    spx ingest a.csv >a.spx
    spx ingest b.csv >b.spx
    cat a.spx b.spx | spx build >joined.db
    spx build a.spx - <b.spx | cmp - joined.db
    spx ingest a.csv b.csv | spx build | cmp - joined.db
}

@test "a number keeps its spelling when a later stream makes its column text" {
    write a.csv code,x,y 1.50,0,0 1e3,0,0 -0,0,0
    write b.csv code,x,y none,0,0
    { spx ingest a.csv && spx ingest b.csv; } | spx build -o all.db
    answers all.db "SELECT quote(code) FROM a" "'1.50'" "'1e3'" "'-0'" "'none'"
}

@test "a stream of no rows joins with any other" {
    write_shops
    write none.csv name,lon,lat
    { spx ingest none.csv && spx ingest shops.csv; } | spx build --table t -o all.gpkg | spx verify
    answers all.gpkg "SELECT count(*), typeof(lon) FROM t" "3|real"
}

@test "streams of boxes and of geometries do not join" {
    write points.csv x,y 1,2
    write boxes.csv minx,maxx,miny,maxy 1,2,3,4
    { spx ingest points.csv && spx ingest boxes.csv; } >all.spx
    exits 3 spx build all.spx -o all.db
    says "boxes"
    folder_holds all.spx boxes.csv points.csv
}

@test "streams in different reference systems do not join" {
    write points.csv x,y 1,2
    { spx ingest --srs EPSG:4326 points.csv && spx ingest --srs EPSG:3857 points.csv; } >all.spx
    exits 3 spx build all.spx -o all.db
    says "EPSG:3857"
}

# Without pipefail, only build can tell that the middle one of three failed.
build_around() {
    set +o pipefail
    {
        spx ingest shops.csv
        spx ingest "$@"
        spx ingest shops.csv
    } | spx build -o shops.db
}

@test "any failure among several ingests fails the build" {
    write_shops
    write bad.csv lon,lat 1,2 1,north
    for word in absent.csv bad.csv --bogus -j0; do
        exits 3 build_around shops.csv "$word"
        says "the stream is cut short"
        folder_holds bad.csv shops.csv
    done
}

@test "a usage error among several ingests into one file leaves a cut stream" {
    write_shops
    { spx ingest --bogus shops.csv || spx ingest shops.csv; } >all.spx
    exits 3 spx build all.spx -o shops.db
    says "the stream is cut short"
}

@test "a failed ingest stores no stream, and leaves the old one" {
    write_shops
    write bad.csv lon,lat 1,2 1,north
    spx ingest shops.csv -o old.spx
    exits 3 spx ingest bad.csv -o new.spx
    exits 3 spx ingest bad.csv -o old.spx
    folder_holds bad.csv old.spx shops.csv
    spx ingest -z shops.csv | cmp - old.spx
}

@test "ingest replaces a stream, but another file only with --force" {
    write_shops
    write notes precious
    exits 2 spx ingest shops.csv -o notes
    same "$(cat notes)" precious
    spx ingest shops.csv -o notes --force
    spx ingest shops.csv -o notes
    spx ingest -z shops.csv | cmp - notes
}

@test "build says what it was given in place of a stream" {
    write_shops
    spx ingest shops.csv | spx build -o shops.db >receipt
    exits 3 spx build -o t.db </dev/null
    says "only empty input; did the command before this one fail?"
    exits 3 spx build -o t.db shops.csv
    says "pass it through 'spx ingest' first"
    exits 3 spx build -o t.db shops.db
    says "this is a database, not a stream"
    exits 3 spx build -o t.db receipt
    says "this is a receipt, not a stream"
    folder_holds receipt shops.csv shops.db
}
