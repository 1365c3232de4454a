#!/usr/bin/env bats
# libspx in the sqlite3 shell.

load common

# gives SQL LINE...: on t.db, it prints just these lines.
gives() {
    exits 0 shell t.db "$1"
    same "$output" "$(printf '%s\n' "${@:2}")"
}

# Squares of side 1 with the rowids 1 to 3000, in 50 columns.
make_grid() {
    gives "PRAGMA page_size = 512;
        CREATE VIRTUAL TABLE t USING geopoly(n);
        INSERT INTO t SELECT geopoly_xform('[[0,0],[1,0],[1,1],[0,1],[0,0]]', 1, 0, 0, 1,
            value % 50, value / 50), value FROM generate_series(0, 2999)"
}

@test "the extension links no SQLite, and exports only its entry point" {
    same "$(ldd "$LIBRARY.so" | grep -c sqlite)" 0
    same "$(nm -D --undefined-only "$LIBRARY.so" | grep -c sqlite)" 0
    same "$(nm -D --defined-only "$LIBRARY.so" | awk '$2 == "T" { print $3 }')" sqlite3_spx_init
}

@test "loading it twice is harmless" {
    exits 0 shell :memory: ".load '$LIBRARY'" "SELECT geopoly_area('[[0,0],[1,0],[0.5,1],[0,0]]')"
    same "$output" 0.5
}

@test "the examples of geopoly's documentation run" {
    exits 0 shell :memory: <<'SQL'
.parameter set $polygon "'[[0,0],[1,0],[0.5,1],[0,0]]'"
.parameter set $query_polygon "'[[-1,-1],[3,-1],[0.5,3],[-1,-1]]'"
.parameter set $DX 10
.parameter set $DY 20
.parameter set $R 3.141592653589793
CREATE VIRTUAL TABLE newtab USING geopoly(a,b,c);
INSERT INTO newtab(_shape) VALUES('[[0,0],[1,0],[0.5,1],[0,0]]');
.mode quote
SELECT * FROM newtab WHERE geopoly_overlap(_shape, $query_polygon);
.mode list
SELECT count(*) FROM newtab WHERE geopoly_within(_shape, $query_polygon);
SELECT geopoly_svg($polygon,'class="poly"','style="fill:blue;"');
SELECT geopoly_json(geopoly_xform($polygon, 1, 0, 0, 1, $DX, $DY));
SELECT geopoly_contains_point(
    geopoly_xform($polygon, cos($R), sin($R), -sin($R), cos($R), 0, 0), -0.5, -0.5);
SQL
    same "$output" "X'0100000300000000000000000000803f000000000000003f0000803f',NULL,NULL,NULL
1
<polyline points='0,0 1,0 0.5,1 0,0' class=\"poly\" style=\"fill:blue;\"></polyline>
[[10.0,20.0],[11.0,20.0],[10.5,21.0],[10.0,20.0]]
2"
}

@test "the examples of spx-sql(7) give what it says" {
    examples() { sed -n '/^\.Sh EXAMPLES/,/^\.Sh SEE/p' "$ROOT/man/spx-sql.7" | sed -n '/^\.Bd/,/^\.Ed/p' | grep -v '^\.'; }
    spx load "$ROOT/samples/parcels.geojson" -o parcels.gpkg
    exits 0 shell parcels.gpkg < <(examples)
    contains "$output" meadow
    same "$output" "$(examples | sed -n 's/^-- //p')"
}

@test "a table is searched, joined, edited, renamed and dropped" {
    local window="'[[0.5,0.5],[4,0.5],[4,3],[0.5,3],[0.5,0.5]]'"
    make_grid
    gives "SELECT count(*) FROM t WHERE geopoly_overlap(_shape, $window);
        SELECT count(*) FROM t WHERE geopoly_within(_shape, $window);
        SELECT count(*) FROM t a, t b WHERE geopoly_overlap(b._shape, a._shape)" 12 6 3000
    gives "UPDATE t SET _shape = geopoly_xform(_shape, 1, 0, 0, 1, 99, 0) WHERE n % 2;
        DELETE FROM t WHERE n >= 100;
        UPDATE OR REPLACE t SET rowid = 1 WHERE n = 2;
        ALTER TABLE t RENAME TO u;
        SELECT rowid, n FROM u WHERE geopoly_overlap(_shape, $window) ORDER BY n;
        DROP TABLE u;
        SELECT count(*) FROM sqlite_master" '1|2' '51|50' '53|52' 0
}

@test "in defensive mode only the table writes to its shadows" {
    make_grid
    exits 1 shell t.db '.dbconfig defensive on' 'DELETE FROM t WHERE n > 6' \
        'SELECT count(*) FROM t' 'DELETE FROM t_node'
    same "${lines[1]}" 7
    says 'table t_node may not be modified'
}

@test "nodes that have changed places are an error" {
    make_grid
    answers t.db 'UPDATE t_node SET data = (SELECT data FROM t_node WHERE nodeno = 1)'
    for sql in 'DELETE FROM t' \
        'SELECT count(*) FROM t WHERE geopoly_overlap(_shape, geopoly_regular(0, 0, 999, 4))'; do
        answers t.db "UPDATE t_node SET data = CAST(x'0028' || substr(data, 3) AS BLOB)"
        exits 11 shell t.db "$sql"
        says 'the index is damaged at node'
    done
}
