# Which column is the key.

load common

# keyed HEADER ROW... [-- OPTION...]: loads these columns, and a point, as the table t of t.db.
keyed() {
    echo "$1,x,y" >t.csv
    while shift && [ $# -gt 0 ] && [ "$1" != -- ]; do echo "$1,0,0" >>t.csv; done
    spx load t.csv -o t.db "${@:2}"
}

COLUMNS_OF_T="SELECT group_concat(name, ' ') FROM pragma_table_info('t')"

@test "with no key of their own, rows are numbered from 1 in their order" {
    exits 0 keyed name c a b
    says_only ""
    answers t.db "SELECT fid, name FROM t" "1|c" "2|a" "3|b"
}

@test "a column fid that is the key is not repeated" {
    exits 0 keyed FID,name 30,a -4,b
    says_only ""
    answers t.db "$COLUMNS_OF_T" "fid geom name x y"
    answers t.db "SELECT fid, name FROM t" "-4|b" "30|a"
}

@test "a column id that is the key stays in the table" {
    keyed Id 30 0
    answers t.db "SELECT fid, id FROM t" "0|0" "30|30"
    answers t.db "SELECT id FROM t_rtree ORDER BY 1" 0 30
}

@test "fid comes before id" {
    keyed id,fid 1,50 2,60
    answers t.db "SELECT fid, id FROM t" "50|1" "60|2"
}

@test "id serves where fid cannot, and fid is kept under another name" {
    keyed fid,id 5,10 5,20
    answers t.db "SELECT fid, fid_2 FROM t" "10|5" "20|5"
}

@test "a repeated integer gets the rows numbered, with a warning" {
    exits 0 keyed id 7 8 7
    says "warning: the column 'id' has the value 7 more than once, so it is not the key"
    answers t.db "SELECT fid, id FROM t" "1|7" "2|8" "3|7"
}

@test "a missing integer gets the rows numbered, with a warning that -q silences" {
    exits 0 keyed id 7 ""
    says "warning: the column 'id' has no value in row 2, so it is not the key"
    answers t.db "SELECT fid, id FROM t" "1|7" "2|NULL"
    exits 0 keyed id 7 "" -- -q --force
    says_only ""
}

@test "an id that is not an integer gets the rows numbered, with no warning" {
    for id in a7 007 +7 7.0 9223372036854775808; do
        exits 0 keyed id 5 "$id" -- --force
        says_only ""
        answers t.db "SELECT fid FROM t" 1 2
    done
}

@test "a repeat is found however many rows lie between" {
    { echo id,x,y && seq -f %g,0,0 90000 && echo 2,0,0; } >t.csv
    exits 3 spx load t.csv --id id -o t.db
    says "has the value 2 more than once"
}

@test "--id names the key" {
    keyed id,code 1,50 2,40 -- --id CODE
    answers t.db "SELECT fid, id, code FROM t" "40|2|40" "50|1|50"
}

@test "--id none numbers the rows" {
    keyed id 50 40 -- --id none
    answers t.db "SELECT fid, id FROM t" "1|50" "2|40"
}

@test "--id makes a repeated, missing or other value an error" {
    exits 3 keyed code 7 7 -- --id code
    says "the key 'code' has the value 7 more than once; --id none numbers the rows instead"
    exits 3 keyed code 7 "" -- --id code
    says "the key 'code' has no value in row 2"
    exits 3 keyed code 7 seven -- --id code
    says "the key 'code' has 'seven' in row 2, which is not an integer"
    folder_holds t.csv
}

@test "--id with no such column is wrong usage" {
    exits 2 keyed code 7 -- --id cod
    says "--id names 'cod', and there is no such column"
}

@test "a Feature's own id is the column id, and the key" {
    write t.json '{"type":"Feature","id":42,"properties":{"id":"inner"},"geometry":null}'
    spx load t.json -o t.db
    answers t.db "SELECT fid, id, id_2 FROM t" "42|42|inner"
}
