#!/usr/bin/env bats
# The spatial functions of libspx in the sqlite3 shell.
# shellcheck disable=SC2154

load common

# gives EXPRESSION RESULT...
gives() {
    local queries=() results=()
    while (($#)); do
        queries+=("SELECT $1;") results+=("$2")
        shift 2
    done
    exits 0 shell :memory: "${queries[@]}"
    same "$output" "$(printf '%s\n' "${results[@]}")"
}

# refuses EXPRESSION PART_OF_MESSAGE...: on one connection, which each error must leave usable.
refuses() {
    local queries=() messages=()
    while (($#)); do
        queries+=("SELECT $1;") messages+=("$2")
        shift 2
    done
    exits 1 shell :memory: < <(printf '%s\n' '.bail off' "${queries[@]}")
    same "$output" ''
    for message in "${messages[@]}"; do says "$message"; done
}

SQUARE="'POLYGON((0 0,10 0,10 10,0 10,0 0))'"
BOW_TIE="'POLYGON((0 0,4 4,4 0,0 4,0 0))'"

@test "a geometry is a GeoPackage blob that keeps its reference system" {
    gives "hex(ST_Point(1, 2, 4326))" 47500001E61000000101000000000000000000F03F0000000000000040 \
        "hex(ST_GeomFromText('POLYGON EMPTY'))" 47500011FFFFFFFF010300000000000000 \
        "ST_SRID(ST_Buffer(ST_Point(1, 2, 3857), 1))" 3857 \
        "ST_SRID(ST_Centroid(ST_Point(1, 2, 0)))" 0 \
        "ST_SRID(ST_Intersection($SQUARE, ST_Point(1, 2, 3857)))" 3857 \
        "ST_SRID(ST_Union(column1)) FROM (VALUES ($SQUARE), (ST_Point(1, 2, 27700)), (NULL))" 27700 \
        "ST_SRID(ST_AsBinary(ST_Point(1, 2, 3857)))" -1 \
        "ST_SRID(ST_GeomFromText('SRID=2154;POINT(1 2)'))" 2154 \
        "ST_SRID(ST_GeomFromWKB(x'0101000020110F0000000000000000F03F0000000000000040'))" 3857 \
        "ST_SRID(ST_GeomFromGeoJSON('{\"type\":\"Point\",\"coordinates\":[1,2]}'))" 4326 \
        "ST_SRID(ST_GeomFromGeoJSON('{\"type\":\"Point\",\"coordinates\":[1,2]}', 3857))" 3857 \
        "ST_SRID(ST_SetSRID(ST_Point(1, 2, 4326), 4258))" 4258
}

@test "notations keep every digit and axis" {
    gives "ST_AsText(ST_Point(0.1 + 0.2, '1e-20'))" 'POINT (0.30000000000000004 1e-20)' \
        "ST_AsText(ST_MakeValid('POINT ZM(1 2 3 4)'))" 'POINT ZM (1 2 3 4)' \
        "ST_AsGeoJSON(ST_PointFromText('POINT Z(1 2 3)'))" '{"type":"Point","coordinates":[1,2,3]}' \
        "ST_AsGeoJSON('CIRCULARSTRING(0 0,1 1,2 0)') ->> 'type'" LineString \
        "ST_AsText(ST_Rectangle(1, 2, 3, 4))" 'POLYGON ((1 3,2 3,2 4,1 4,1 3))' \
        "ST_AsText(ST_Envelope('MULTIPOINT(1 1,1 5)'))" 'LINESTRING (1 1,1 5)' \
        "ST_AsText(ST_Multi('LINESTRING M(1 2 3,4 5 6)'))" 'MULTILINESTRING M ((1 2 3,4 5 6))' \
        "ST_AsText(ST_Multi(ST_Multi('POINT EMPTY')))" 'MULTIPOINT EMPTY' \
        "ST_MaxY(ST_GeomFromText('CIRCULARSTRING(-5 0,3 4,5 0)'))" 5.0 \
        "ST_Area(geopoly_blob('[[0,0],[4,0],[0,3],[0,0]]')), ST_MaxY(geopoly_blob('[[0,0],[4,0],[0,3],[0,0]]'))" '6.0|3.0' \
        "ST_X('POINT(1 2)'), ST_Y('POINT(1 2)'), ST_GeometryType($SQUARE)" '1.0|2.0|POLYGON' \
        "GPKG_IsAssignable('GEOMETRYCOLLECTION', 'MULTIPOINT'), GPKG_IsAssignable('POINT', 'POLYGON')" '1|0'
}

@test "the aggregate sees every row of each group, after a repeated one too" {
    gives "ST_AsText(ST_Union(ST_Point(value / 3, 0))) FROM generate_series(0, 11) GROUP BY value / 6" \
        $'MULTIPOINT ((0 0),(1 0))\nMULTIPOINT ((2 0),(3 0))'
}

@test "what is empty has no place" {
    local empty="ST_GeomFromText('POINT EMPTY')"
    gives "ST_IsEmpty($empty), ST_MinX($empty), ST_X($empty), ST_Hilbert($empty)" '1|NULL|NULL|NULL' \
        "ST_Distance($empty, $SQUARE), ST_DWithin($empty, $SQUARE, 9)" 'NULL|0' \
        "MBRDisjoint($empty, $SQUARE), ST_Disjoint($empty, $SQUARE)" 'NULL|1' \
        "ST_AsText(ST_Centroid('POLYGON EMPTY')), ST_AsText(ST_Envelope($empty))" 'POINT EMPTY|POINT EMPTY' \
        "ST_Union(NULL)" NULL \
        "ST_IsEmpty(ST_Union($empty))" 1
}

@test "the traps of GEOS are avoided, for a prepared argument too" {
    local rows='FROM generate_series(1, 3)' again="|| substr('  ', value)"
    local overlapping="'GEOMETRYCOLLECTION(POLYGON((0 0,6 0,6 10,0 10,0 0)),POLYGON((4 0,10 0,10 10,4 10,4 0)))'"
    gives "sum(ST_DWithin('LINESTRING(4 4,5 5)', $SQUARE $again, 1)) $rows" 3 \
        "sum(ST_Distance('LINESTRING(4 4,5 5)', $SQUARE $again)) $rows" 0.0 \
        "sum(ST_Distance('MULTIPOINT(EMPTY,(3 4))', 'POINT(0 0)' $again)) $rows" 15.0 \
        "sum(ST_Within('LINESTRING(2 2,2 2)' $again, $SQUARE)) $rows" 3 \
        "sum(ST_Equals($overlapping, $SQUARE $again)) $rows" 3 \
        "ST_Area(ST_Intersection($BOW_TIE, $SQUARE)), ST_Area(ST_MakeValid($BOW_TIE))" '8.0|8.0' \
        "ST_Area(ST_Union(column1)) FROM (VALUES ($BOW_TIE), ('POLYGON((5 0,6 0,6 2,5 0))'))" 9.0 \
        "ST_IsValid($BOW_TIE), ST_IsValidReason($BOW_TIE)" '0|Self-intersection at 2 2' \
        "ST_IsValid(x'010200000001000000000000000000F03F0000000000000040')" 0 \
        "ST_AsText(ST_Union('POINT Z(1 2 3)', 'POINT(4 5)'))" 'MULTIPOINT ((1 2),(4 5))' \
        "ST_DWithin('POINT(0 0)', ST_Point(5.99 * cos(0.1), 5.99 * sin(0.1)), 6)" 1
}

@test "a wrong argument is an error that says why" {
    refuses "ST_Within(ST_Point(1, 2, 4326), ST_Point(1, 2, 3857))" \
        'ST_Within: the geometries are in different reference systems, 4326 and 3857' \
        "ST_Union(ST_Point(1, 2, value)) FROM generate_series(5, 6)" 'systems, 5 and 6' \
        "ST_Area(7)" 'ST_Area: argument 1: expected a geometry, found an integer' \
        "ST_Length(substr(ST_Point(1, 2), 1, 20))" 'ST_Length: argument 1: the WKB is cut short' \
        "ST_MinX('POINT(1 2)')" 'ST_MinX: expected a blob' \
        "ST_GeomFromText('POINT(1 2) x')" 'ST_GeomFromText: ' \
        "ST_GeomFromText('POLYGON((0 0,1 0,1 1,0 1))')" 'a ring does not end where it starts' \
        "ST_GeomFromText('LINESTRING(0 0)')" 'a line needs two vertices' \
        "ST_PointFromText($SQUARE)" 'ST_PointFromText: expected a POINT, found a POLYGON' \
        "ST_X($SQUARE)" 'ST_X: expected a POINT' \
        "ST_Point('east', 1)" "argument 1: expected a number, found 'east'" \
        "ST_Point(1, 1e999)" 'argument 2: expected a finite number' \
        "ST_Point(1, 2, 3.5)" 'argument 3: expected an integer of 32 bits, found 3.5' \
        "ST_Rectangle(5, 0, 9, 9)" 'the order is minx, maxx, miny, maxy' \
        "ST_Relate($SQUARE, $SQUARE, 'T*F')" "the pattern 'T*F' is not nine of" \
        "ST_Buffer($SQUARE, 1, 0)" '1 to 1000 segments, not 0' \
        "ST_Buffer('LINESTRING(-1.7e308 0,1.7e308 1e308)', 1)" 'ST_Buffer: it would reach past 1e+150' \
        "ST_Hilbert(0, 0, 0, 1, 0, 1, 32)" '1 to 31 bits, not 32' \
        "* FROM spx_hilbert_ranges(0, 1)" "spx_hilbert_ranges: expected a window's" \
        "* FROM spx_hilbert_ranges(0, 1, 0, 1) WHERE most_ranges = 0" '1 to 256 ranges, not 0'
}

@test "each function gives NULL for NULL, and survives any geometry" {
    local odd="CREATE TABLE odd AS SELECT ST_GeomFromText(column1) AS g FROM (VALUES ($BOW_TIE),
        ('POINT EMPTY'), ('MULTIPOINT(EMPTY,(1 1))'), ('POLYGON((0 0,3 0,3 3,0 0),EMPTY)'),
        ('GEOMETRYCOLLECTION(LINESTRING EMPTY,POINT Z(1 1 1),CIRCULARSTRING(0 0,1 1,2 0))'),
        ('POLYGON((1 1,1 1,1 1,1 1))'), ('LINESTRING(-1.7e308 0,1.7e308 1e308)'),
        ('POLYGON((-1e300 0,1e300 0,0 1e300,-1e300 0))'), ('LINESTRING(0 0,5e-324 1e-320)'));"
    local functions="SELECT name, narg, substr('(a.g, b.g, 1', 1, 5 * narg - 1) || ')' AS arguments
        FROM pragma_function_list WHERE name GLOB 'st_*' OR name GLOB 'mbr*'"
    shell :memory: "SELECT format('SELECT %s(%s) ISNULL;', name, substr('NULL,1,1,1,1,1,1', 1, 2 * narg + 2))
        FROM ($functions)" >nulls.sql
    same "$(shell :memory: <nulls.sql | uniq -c | tr -d ' ')" "$(wc -l <nulls.sql)1"
    shell :memory: "$odd" "SELECT format('SELECT 1 + 0 * (%s%s ISNULL) FROM odd a, odd b WHERE a.rowid = %d AND b.rowid = %d;',
        name, iif(name = 'st_buffer', '(a.g, 1)', arguments), a.rowid, b.rowid)
        FROM ($functions), odd a, odd b WHERE narg <= 3 AND (narg > 1 OR b.rowid = 1)
        AND name NOT GLOB '*from*' AND name NOT GLOB 'st_point*'" >odd.sql
    exits 1 shell :memory: < <(echo '.bail off' && echo "$odd" && cat odd.sql)
    same "$((${#lines[@]} + $(grep -c '^Runtime error near line [0-9]*: \(ST_\|MBR\)' <<<"$stderr")))" "$(wc -l <odd.sql)"
}

@test "the functions serve an untrusted schema" {
    exits 0 shell :memory: 'PRAGMA trusted_schema = OFF' \
        'CREATE TABLE t (geom, h AS (ST_Hilbert(geom)) STORED); CREATE INDEX i ON t (ST_MinX(geom))' \
        'CREATE VIEW v AS SELECT h FROM t, spx_hilbert_ranges(9, 11, 19, 21) WHERE h BETWEEN low AND high' \
        'INSERT INTO t VALUES (ST_Point(10, 20)), (ST_Point(0, 0)); SELECT * FROM v'
    same "$output" 33139
}

@test "ST_Hilbert has Calcite's values" {
    gives 'ST_Hilbert(0, -1), ST_Hilbert(0, 0), ST_Hilbert(0, 1)' '10921|10922|32767' \
        'ST_Hilbert(1, 0), ST_Hilbert(10, 10), ST_Hilbert(ST_Point(20, 20))' '54613|32973|33204' \
        'ST_Hilbert(10, 20, -180, 180, -90, 90, 8), ST_Hilbert(ST_Point(1, 1), 0, 1, 0, 1, 1)' '33139|2' \
        'ST_Hilbert(1, 0, 0, 1, 0, 1, 31)' $(((1 << 62) - 1)) \
        "ST_Hilbert($SQUARE)" NULL \
        "group_concat(low || '-' || high, ' ') FROM spx_hilbert_ranges(4, 16, 14, 26)" \
        "33033-33034 33050-33052 33055-33079 33092-33099 33112-33156 33159-33160 33163-33177 \
33181-33182 33234-33245 33251-33253 36449-36450 36454-36464 36467-36468 36490-36492 36495-36519 36532-36533" \
        '* FROM spx_hilbert_ranges(4, 16, 14, 26, -180, 180, -90, 90, 8, 1)' '33033|36533' \
        'count(*) FROM spx_hilbert_ranges(4, NULL, 14, 26)' 0
}

# edit_through_triggers VERSION TRIGGER...: each edit is verified, and just these triggers fire.
edit_through_triggers() {
    local edit fired=''
    write_shops
    spx load shops.csv --gpkg-version "$1" -o t.gpkg
    for edit in "INSERT INTO shops (fid, geom) VALUES (4, ST_Point(0.1, 0.7, 4326)), (5, NULL)" \
        "UPDATE shops SET geom = ST_Centroid(ST_Buffer(ST_Point(7, 8, 4326), 1)) WHERE fid = 1" \
        "UPDATE shops SET geom = ST_GeomFromText('POINT EMPTY', 4326) WHERE fid = 2" \
        "UPDATE shops SET geom = ST_Point(9, 9, 4326) WHERE fid IN (2, 5)" \
        "UPDATE shops SET fid = 30 WHERE fid = 3" \
        "UPDATE shops SET fid = 40, geom = NULL WHERE fid = 4" \
        "DELETE FROM shops WHERE fid = 5"; do
        cp t.gpkg before.gpkg
        shell t.gpkg "$edit"
        spx verify -q t.gpkg
        # A trigger has fired if the index comes out otherwise without it.
        for trigger in "${@:2}"; do
            [[ $fired == *"$trigger"* ]] && continue
            [ "$(shell before.gpkg "BEGIN; DROP TRIGGER rtree_shops_geom_$trigger; $edit;
                SELECT * FROM rtree_shops_geom ORDER BY id")" = \
                "$(sqlite3 t.gpkg 'SELECT * FROM rtree_shops_geom ORDER BY id')" ] || fired+=" $trigger"
        done
    done
    same "${fired# }" "${*:2}"
    answers t.gpkg "SELECT count(*) FROM sqlite_master WHERE type = 'trigger' AND name GLOB 'rtree*'" $(($# - 1))
    answers t.gpkg 'SELECT id, round(minx), round(maxy) FROM rtree_shops_geom ORDER BY id' \
        '1|7.0|8.0' '2|9.0|9.0' '30|0.0|52.0'
}

@test "each trigger of GeoPackage 1.3 fires, and verify passes" {
    edit_through_triggers 1.3 insert update1 update2 update3 update4 delete
}

@test "each trigger of GeoPackage 1.4 fires, and verify passes" {
    edit_through_triggers 1.4 insert update6 update2 update7 update5 update4 delete
}

@test "the triggers enclose coordinates that a float32 cannot hold" {
    write t.csv x,y 1,2
    spx load t.csv -o t.gpkg
    shell t.gpkg "WITH n(n) AS (VALUES (5e-324), (1e-50), (1e-45), (1e-40), (1.1754944e-38), (0.1),
        (3.4028235e38), (3.4028236e38), (1e39), (1.7e308))
        INSERT INTO t (geom) SELECT ST_Point(n, -n) FROM n"
    spx verify -q t.gpkg
    exits 0 shell t.gpkg 'SELECT count(*), sum(ST_MinX(geom) = 0.1) FROM t JOIN rtree_t_geom ON id = fid
        WHERE ST_X(geom) BETWEEN minx AND maxx AND ST_Y(geom) BETWEEN miny AND maxy'
    same "$output" '11|1'
}

@test "MATCH finds boxes by circle, by shape and by distance" {
    exits 0 shell t.db "CREATE VIRTUAL TABLE r USING rtree(id, x0, x1, y0, y1);
        INSERT INTO r SELECT value, value % 50, value % 50, value / 50, value / 50 FROM generate_series(0, 2499);
        SELECT count(*) FROM r WHERE id MATCH circle(20, 20, 5);
        SELECT count(*) FROM r WHERE id MATCH shape('POLYGON((0 0,40 0,0 40,0 0))');
        SELECT count(*) FROM r WHERE id MATCH shape($BOW_TIE);
        SELECT count(*) FROM r WHERE id MATCH shape('GEOMETRYCOLLECTION(POINT(9 9),LINESTRING(0 0,2 0))');
        SELECT count(*) FROM r WHERE id MATCH shape('POINT EMPTY');
        SELECT count(*) FROM r WHERE id MATCH nearest(NULL, 1);
        SELECT id FROM r WHERE id MATCH nearest(3.1, 2.2) LIMIT 3"
    same "${lines[*]}" '81 861 17 4 0 0 103 153 104'
    exits 20 shell t.db '.log stderr' 'SELECT id FROM r WHERE id MATCH shape(7)'
    says 'shape: expected a geometry, found an integer'
}

@test "spx-sql(7) describes every function" {
    exits 0 shell :memory: "SELECT DISTINCT name FROM pragma_function_list WHERE name GLOB 'st_*'
        OR name GLOB 'mbr*' OR name GLOB 'gpkg*' OR name IN ('circle', 'shape', 'nearest') ORDER BY 1"
    same "$output" "$(grep -oiE 'Fn (st_|mbr|gpkg|circle|shape|nearest)\w*' "$ROOT/man/spx-sql.7" |
        awk '{ print tolower($NF) }' | LC_ALL=C sort -u)"
}

@test "a table of the hilbert layout is searched on its own curve" {
    local curve='min_x, max_x, min_y, max_y, bits'
    write_shops
    spx load shops.csv --layout hilbert -o t.db
    exits 0 shell t.db "SELECT sum(h = ST_Hilbert(geom, $curve)) FROM shops, spx_hilbert;
        SELECT name FROM spx_hilbert, spx_hilbert_ranges(2, 3, 48, 49, $curve)
        JOIN shops ON h BETWEEN low AND high"
    same "${lines[*]}" '3 florist'
}

@test "a join through the index finds the places in countries that GDAL does" {
    needs_shared
    spx load -q "$SHARED"/data/natural-earth/ne_50m_admin_0_countries* --table countries -o a.gpkg
    spx load -q "$SHARED"/data/natural-earth/ne_*populated_places* --table places -o b.gpkg
    exits 0 shell b.gpkg "ATTACH 'a.gpkg' AS a; SELECT count(*) FROM countries c
        CROSS JOIN rtree_places_geom r ON r.id MATCH shape(c.geom)
        JOIN places p ON p.fid = r.id WHERE ST_Within(p.geom, c.geom)"
    same "$output" 1154
}
