#!/usr/bin/env bats
# The recipes in samples/ keep their promises.
# shellcheck disable=SC2154

load common

SAMPLES=$ROOT/samples
PATH=${SPX%/*}:$PATH
WELLS=('1|Fell Top' '2|Beck Foot' '3|Chalk Pit' '4|Long Meadow' '5|Old Forge')

teardown() {
    [ -z "${SERVER-}" ] || stop_postgres
}

data_build() {
    env -u MAKEFLAGS -u MAKELEVEL make -j 4 -f "$SAMPLES/data-build.mk" DATA=wells
}

# A built folder whose files are all old, so that no result hangs on the clock's grain.
build_long_ago() {
    cp -r "$SAMPLES/wells" .
    data_build
    find . -exec touch -d 2020-01-01 {} +
}

# PostgreSQL will not run as root.
as_server() {
    local programs=(/usr/lib/postgresql/*/bin) as_user=()
    [ "$(id -u)" != 0 ] || as_user=(setpriv --reuid nobody --regid nogroup --clear-groups)
    (cd "$SERVER" && "${as_user[@]}" "${programs[-1]}/$1" --pgdata data "${@:2}" 3>&-)
}

# It listens only on a socket in its own folder.
start_postgres() {
    unset "${!PG@}"
    SERVER=$(mktemp -d /tmp/spx-postgres.XXXXXX)
    [ "$(id -u)" != 0 ] || chown nobody "$SERVER"
    as_server initdb --no-sync --auth trust --username spx --encoding UTF8 --locale C
    as_server pg_ctl start --log log --options "-F -k $SERVER -c listen_addresses="
    export PGHOST=$SERVER PGUSER=spx PGDATABASE=postgres
}

stop_postgres() {
    as_server pg_ctl stop --mode immediate || true
    rm -rf "$SERVER"
}

@test "the data build makes one table, and then has nothing to do" {
    build_long_ago
    answers wells.gpkg 'SELECT fid, name FROM wells' "${WELLS[@]}"
    exits 0 data_build
    same "$output" ''
}

@test "the data build reads again only the file that changed" {
    build_long_ago
    echo 'Tarn Side,12,-2.74,54.67' >>wells/north.csv
    exits 0 data_build
    same "$(grep -o 'ingest [^ ]*' <<<"$output")" 'ingest wells/north.csv'
    answers wells.gpkg 'SELECT name FROM wells WHERE fid = 3' 'Tarn Side'
}

@test "the data build drops the rows of a file that is removed" {
    build_long_ago
    rm wells/south.csv
    data_build
    answers wells.gpkg 'SELECT fid, name FROM wells' "${WELLS[@]::2}"
}

@test "the data build fails for as long as a file is bad, and keeps the database" {
    build_long_ago
    echo 'Nowhere,1,-2.7,154' >>wells/north.csv
    exits 2 data_build
    exits 2 data_build
    says wells/north.csv:4
    answers wells.gpkg 'SELECT fid, name FROM wells' "${WELLS[@]}"
}

@test "the nightly job is silent when it makes or replaces the database" {
    exits 0 "$SAMPLES/nightly" "$SAMPLES/parcels.geojson" parcels.gpkg
    same "$output$stderr" ''
    grep -v '"id":101' "$SAMPLES/parcels.geojson" >parcels.geojson
    exits 0 "$SAMPLES/nightly" parcels.geojson parcels.gpkg
    same "$output$stderr" ''
    answers parcels.gpkg 'SELECT count(*) FROM parcels' 11
}

@test "the nightly job keeps yesterday's file when today's is short or invalid" {
    "$SAMPLES/nightly" "$SAMPLES/parcels.geojson" parcels.gpkg
    cp parcels.gpkg yesterday
    grep -v '"id":10[12]' "$SAMPLES/parcels.geojson" >parcels.geojson
    exits 1 "$SAMPLES/nightly" parcels.geojson parcels.gpkg
    says "nothing was written to 'parcels.gpkg'"
    sed 's/\[5.1209,52.09\],\[5.1209,52.0906\]/[5.1209,52.0906],[5.1209,52.09]/' \
        "$SAMPLES/parcels.geojson" >parcels.geojson
    exits 1 "$SAMPLES/nightly" parcels.geojson parcels.gpkg
    says invalid
    cmp parcels.gpkg yesterday
    folder_holds parcels.geojson parcels.gpkg yesterday
}

@test "psql feeds a database, but not with a query that fails after some rows" {
    start_postgres
    psql -X -c 'CREATE TABLE shops(id int, name text, postcode text, opened date, rating real,
                                   lon float8, lat float8)' \
        -c 'COPY shops FROM STDIN (FORMAT csv, HEADER)' <"$SAMPLES/shops.csv"
    "$SAMPLES/feed" psql 'SELECT * FROM shops' shops.gpkg
    answers shops.gpkg 'SELECT name, postcode FROM shops WHERE fid IN (3, 4)' \
        'Café Lumière|04102' 'The "Odd" Sock|04103'

    exits 1 "$SAMPLES/feed" psql 'SELECT *, 1 / (id - 4) AS ratio FROM shops' shops.gpkg
    says 'division by zero'
    answers shops.gpkg 'SELECT count(*) FROM shops' 6
    folder_holds shops.gpkg
}

@test "ogr2ogr feeds a Shapefile with all its digits" {
    write roads.csv name,WKT 'Mill Lane,"LINESTRING (5.123456789012 52,6 53)"'
    ogr2ogr -a_srs EPSG:4326 -select name roads.shp roads.csv
    "$SAMPLES/feed" ogr2ogr roads.shp roads.gpkg
    same "$(spx query roads.gpkg)" $'fid,name,geom\n1,Mill Lane,"LINESTRING (5.123456789012 52,6 53)"'
}

@test "curl feeds a compressed file, and a missing one changes nothing" {
    gzip <"$SAMPLES/shops.csv" >shops.csv.gz
    "$SAMPLES/feed" curl "file://$PWD/shops.csv.gz" shops.gpkg
    run ! "$SAMPLES/feed" curl "file://$PWD/absent.csv" shops.gpkg
    contains "$output" 'curl: (37)'
    answers shops.gpkg 'SELECT count(*) FROM shops' 6
    folder_holds shops.csv.gz shops.gpkg
}

@test "many files become one table in their order, whatever their names and columns" {
    gzip <"$SAMPLES/wells/north.csv" >"the north's.csv.gz"
    HOME=$BATS_TEST_TMPDIR "$SAMPLES/many-files" wells.gpkg the* "$SAMPLES/wells/south.csv"
    answers wells.gpkg 'SELECT fid, name FROM wells' "${WELLS[@]}"
    answers wells.gpkg 'SELECT depth FROM wells WHERE fid IN (1, 3)' 41.5 63.2
}

@test "one bad file among many is named, and nothing is built" {
    write bad.csv name,lon,lat nowhere,0,154
    HOME=$BATS_TEST_TMPDIR exits 3 "$SAMPLES/many-files" wells.gpkg "$SAMPLES"/wells/* bad.csv
    says bad.csv:2
    folder_holds bad.csv
}
