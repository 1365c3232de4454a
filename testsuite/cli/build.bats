# The layouts that build writes, and the table's name.

load common

TABLES="SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY 1"

@test "the pipeline ends in a summary, and says nothing else" {
    write_shops
    exits 0 ingest_build_verify shops.csv -o shops.gpkg
    same "$output" "shops: 3 rows, 3 indexed; depth 0, 1 node, fill 6%"$'\n'"$(pwd -P)/shops.gpkg: ok"
    says_only ""
    folder_holds shops.csv shops.gpkg
}

@test "a GeoPackage has the standard's tables, GDAL's count, and none of spx's own" {
    write_shops
    spx load shops.csv -o shops.gpkg
    answers shops.gpkg "$TABLES" gpkg_contents gpkg_extensions gpkg_geometry_columns \
        gpkg_ogr_contents gpkg_spatial_ref_sys rtree_shops_geom rtree_shops_geom_node \
        rtree_shops_geom_parent rtree_shops_geom_rowid shops sqlite_sequence
    answers shops.gpkg "SELECT * FROM gpkg_geometry_columns" "shops|geom|POINT|4326|0|0"
    answers shops.gpkg "SELECT * FROM gpkg_ogr_contents" "shops|3"
    answers shops.gpkg "SELECT min_x, min_y, max_x, max_y FROM gpkg_contents" "-0.125|48.75|13.5|52.25"
}

@test "the rtree layout has WKB, an index, and a row in geometry_columns" {
    write t.csv x,y 1,2
    spx load t.csv -o t.db
    answers t.db "SELECT fid, hex(geom) FROM t" "1|0101000000000000000000F03F0000000000000040"
    answers t.db "SELECT id, minx, maxx, miny, maxy FROM t_rtree" "1|1.0|1.0|2.0|2.0"
    answers t.db "SELECT f_table_name, f_geometry_column, geometry_format FROM geometry_columns" "t|geom|WKB"
}

@test "the output's ending picks the layout, unless --layout does" {
    write_shops
    layout_of() { spx load shops.csv "$@" && spx info "$2" | sed -n 1p; }
    same "$(layout_of -o a.GPKG)" "shops (gpkg)"
    same "$(layout_of -o b.gpkg.db)" "shops (rtree)"
    same "$(layout_of -o c.gpkg --layout rtree)" "shops (rtree)"
    same "$(layout_of -o d --layout gpkg)" "shops (gpkg)"
}

@test "boxes have no geom, and name the columns of their index" {
    write spans.csv label,start,stop a,1,2.5
    spx load spans.csv --box start,stop -o t.db
    answers t.db "SELECT * FROM spans" "1|a|1|2.5"
    answers t.db "SELECT id, start, stop FROM spans_rtree" "1|1.0|2.5"
}

@test "--index-only writes the R*Tree alone, with the rows' keys" {
    write t.csv id,name,x,y 70,a,1,2 -5,b,3,4 9,nowhere,,
    ingest_build_verify t.csv --index-only -o t.db
    answers t.db "$TABLES" t_rtree t_rtree_node t_rtree_parent t_rtree_rowid
    answers t.db "SELECT id, minx FROM t_rtree ORDER BY id" "-5|3.0" "70|1.0"
}

@test "rows with no place are kept and not indexed, and 0,0 is a place" {
    write t.csv name,x,y blank,, origin,0,0
    write u.csv name,wkt "empty,POINT EMPTY" null,
    spx load t.csv u.csv -o t.gpkg
    answers t.gpkg "SELECT name, fid IN (SELECT id FROM rtree_t_geom) FROM t" \
        "blank|0" "origin|1" "empty|0" "null|0"
}

@test "options that the layout has no place for are wrong usage" {
    write_shops
    exits 2 spx load shops.csv --index-only -o t.gpkg
    says "the gpkg layout has no place for --index-only; it goes with --layout rtree"
    exits 2 spx load shops.csv --gpkg-version 1.4 -o t.db
    says "the rtree layout has no place for --gpkg-version; it goes with --layout gpkg"
    exits 2 spx load shops.csv --box lon,lon -o t.gpkg
    says "a GeoPackage indexes two dimensions, and these boxes have 1"
    exits 2 spx load shops.csv --no-geometry --index-only -o t.db
    says "these rows have no geometry, and so no index"
    folder_holds shops.csv
}

@test "the table is --table, else the first file's name without its endings, else features" {
    write_shops
    mkdir in.d
    gzip <shops.csv >in.d/stores.csv.gz
    table_of() { spx ingest "${@:2}" | spx build ${1:+--table "$1"} | spx info | sed -n 1p; }
    same "$(table_of named shops.csv)" "named (rtree)"
    same "$(table_of "" in.d/stores.csv.gz shops.csv)" "stores (rtree)"
    same "$(table_of "" <shops.csv)" "features (rtree)"
}

@test "any name is safe as a table's" {
    write_shops
    name="it's \"a\"; DROP -- <t> %s é"
    for output in t.gpkg t.db; do
        spx ingest shops.csv | spx build --table "$name" -o "$output" | spx verify --deep
        answers "$output" "SELECT count(*) FROM \"${name//\"/\"\"}\"" 3
    done
}

@test "a table's name that SQLite or the layout keeps for itself is wrong usage" {
    write_shops
    for name in sqlite_master GPKG_contents; do
        exits 2 spx load shops.csv --table "$name" -o t.gpkg
        says "choose another with --table"
    done
    exits 2 spx load shops.csv --table geometry_columns -o t.db
    exits 2 spx load shops.csv --table "" -o t.db
    folder_holds shops.csv
}
