# What info tells of a database or a stream.

load common

@test "a GeoPackage is described" {
    write_shops
    spx load shops.csv -o shops.gpkg
    exits 0 spx info shops.gpkg
    same "$output" "shops (gpkg)
  rows      3
  geometry  POINT
  srs       EPSG:4326
  extent    [-0.125, 13.5] x [48.75, 52.25]
  index     rtree_shops_geom: 3 indexed; depth 0, 1 node, fill 6%
  columns   name TEXT
            lon REAL
            lat REAL"
}

@test "a stream is described, with the rows that were rejected" {
    write t.csv id,x,y 1,0.1,2 2,east,3 3,5,-7
    exits 0 spx info < <(spx ingest -q --on-error skip t.csv)
    same "$output" "t (stream)
  rows      2, and 1 rejected
  geometry  POINT
  srs       undefined
  extent    [0.1, 5] x [-7, 2]
  columns   id INTEGER
            x REAL
            y INTEGER"
}

@test "--json describes a database in one line" {
    write t.csv 'x,y,"a""b"' 1,2,c 3,4,d
    spx load t.csv -o t.db
    exits 0 spx info --json t.db
    same "$output" '{"path":"t.db","kind":"database","tables":[{"table":"t","layout":"rtree","rows":2,"geometry":"POINT","srs":null,"extent":[1,2,3,4],"index":"t_rtree","entries":2,"depth":0,"nodes":1,"fill":0.0392,"columns":[{"name":"x","type":"INTEGER"},{"name":"y","type":"INTEGER"},{"name":"a\"b","type":"TEXT"}]}]}'
}

@test "--json describes a stream of no rows, which has no extent" {
    write t.csv lon,lat
    exits 0 spx info --json < <(spx ingest t.csv)
    contains "$output" '"kind":"stream"'
    contains "$output" '"rows":0,"rejected":0,'
    contains "$output" '"srs":"EPSG:4326","extent":null,"index":null,'
}

@test "the depth, the nodes and the fill are the tree's, and the same as verify finds" {
    { echo x,y && seq -f %g,0 2601; } | spx load --table t -o t.db
    contains "$(spx info t.db)" "t_rtree: 2601 indexed; depth 1, 52 nodes, fill 100%"
    contains "$(spx verify t.db)" "2601 indexed; depth 1, 52 nodes, fill 100%"
}

@test "another writer's R*Tree is described, in its own dimensions" {
    sqlite3 t.db "CREATE VIRTUAL TABLE r USING rtree_i32(id, a, b, c, d, e, f);
                  INSERT INTO r VALUES (1, 1, 2, 3, 4, 5, 6), (2, -1, 0, 3, 9, 5, 5)"
    contains "$(spx info t.db)" "extent    [-1, 2] x [3, 9] x [5, 6]"
    contains "$(spx info --json t.db)" '"extent":[-1,3,5,2,9,6]'
}

@test "every table is listed, unless --table picks one" {
    sqlite3 t.db "CREATE VIRTUAL TABLE a USING rtree(id, x, y); CREATE VIRTUAL TABLE b USING rtree(id, x, y)"
    same "$(spx info t.db | grep '^[a-z]')" $'a (rtree)\nb (rtree)'
    same "$(spx info --table b t.db | grep '^[a-z]')" "b (rtree)"
    exits 2 spx info --table c t.db
}

@test "--table is not passed over in silence for a stream" {
    write_shops
    exits 2 spx info --table other < <(spx ingest shops.csv)
    says "--table chooses among a database's tables, and this is a stream"
}

@test "a database is read from a pipe" {
    write_shops
    spx load shops.csv -o shops.db
    same "$(spx ingest shops.csv | spx build | spx info)" "$(spx info shops.db)"
}

@test "a damaged index is pointed to verify" {
    write_shops
    spx load shops.csv -o shops.db
    cp shops.db rootless.db
    sqlite3 shops.db "DROP TABLE shops_rtree_node"
    sqlite3 rootless.db "DELETE FROM shops_rtree_node"
    for file in shops.db rootless.db; do
        exits 3 spx info "$file"
        says "the index 'shops_rtree' is damaged; 'spx verify' says how"
    done
}

@test "another format is pointed to ingest, and empty input fails" {
    write_shops
    exits 3 spx info shops.csv
    says "use 'spx ingest FILE | spx info'"
    exits 3 spx info </dev/null
}
