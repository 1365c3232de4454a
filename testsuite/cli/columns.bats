# The types and the names of a table's columns.

load common

# typed CELL...: the column's type and then its values, as SQL would spell them.
typed() {
    local delimiter=${delimiter:-,}
    printf "%s${delimiter}0${delimiter}0\n" "$@" | cat <(echo "v${delimiter}x${delimiter}y") - >t.csv
    type_and_values t.csv
}

# The same, of JSON values.
typed_json() {
    printf '{"type":"Feature","geometry":null,"properties":{"v":%s}}\n' "$@" >t.json
    type_and_values t.json
}

type_and_values() {
    spx load "$1" --force -o t.db && sqlite3 -batch -init /dev/null t.db "
        SELECT type || ': ' || (SELECT group_concat(quote(v), ' ') FROM t)
        FROM pragma_table_info('t') WHERE name = 'v'"
}

# named HEADER [OPTION...]: the names that follow fid and geom.
named() {
    write t.csv "$1" "$(sed -E 's/[^,]*/1/g' <<<"$1")"
    spx load t.csv --force -o t.gpkg "${@:2}" && sqlite3 -batch -init /dev/null t.gpkg \
        "SELECT group_concat(name, ',') FROM pragma_table_info('t') WHERE cid > 1"
}

@test "integers are INTEGER, to the ends of 64 bits" {
    same "$(typed 0 -7 9223372036854775807 -9223372036854775808)" \
        "INTEGER: 0 -7 9223372036854775807 -9223372036854775808"
}

@test "with a decimal among them they are REAL" {
    same "$(typed 1 2.50 1e3)" "REAL: 1.0 2.5 1000.0"
}

@test "with any other value they are TEXT, each spelled as it was" {
    same "$(typed 1 2.50 1E3 -0.0 .5 n/a)" "TEXT: '1' '2.50' '1E3' '-0.0' '.5' 'n/a'"
}

@test "a leading zero or plus, and an integer past 64 bits, are text" {
    for cell in 007 -01.5 +49 9223372036854775808; do
        same "$(typed 1 "$cell")" "TEXT: '1' '$cell'"
    done
}

@test "a number that the column's type would change is text" {
    same "$(typed 1.5 1e999)" "TEXT: '1.5' '1e999'"
    same "$(typed 1.5 1e-999)" "TEXT: '1.5' '1e-999'"
    same "$(typed 1.5 9007199254740993)" "TEXT: '1.5' '9007199254740993'"
    same "$(typed 1 9007199254740993)" "INTEGER: 1 9007199254740993"
}

@test "an empty cell is NULL, and only unquoted cells are trimmed" {
    same "$(typed "" " 4 ")" "INTEGER: NULL 4"
    same "$(typed " a " '" b "')" "TEXT: 'a' ' b '"
}

@test "the last of many rows counts towards the type" {
    { echo v,x,y && seq -f %.2f,0,0 60000 && echo last,0,0; } >t.csv
    spx load t.csv -o t.db
    answers t.db "SELECT quote(v) FROM t WHERE fid IN (1, 60001)" "'1.00'" "'last'"
}

@test "a decimal comma counts where commas do not separate, unless all could mark thousands" {
    same "$(delimiter=';' typed 8,25 1,234 3)" "REAL: 8.25 1.234 3.0"
    same "$(delimiter=';' typed 8,250 1,234)" "TEXT: '8,250' '1,234'"
    same "$(typed '"8,25"')" "TEXT: '8,25'"
}

@test "a JSON string is text, whatever it holds" {
    same "$(typed_json '"1"' '"2"')" "TEXT: '1' '2'"
}

@test "JSON booleans are BOOLEAN, and among other values text" {
    same "$(typed_json true false null)" "BOOLEAN: 1 0 NULL"
    same "$(typed_json true 2)" "TEXT: 'true' '2'"
}

@test "JSON objects and arrays are JSON text" {
    same "$(typed_json '{"a":[1,2.50]}' '[]')" "TEXT: '{\"a\":[1,2.50]}' '[]'"
}

@test "a bare NaN or Infinity is NULL, with a warning" {
    exits 0 typed_json 1.5 NaN -Infinity
    same "$output" "REAL: 1.5 NULL NULL"
    says "warning: "
}

@test "a name that clashes in any letter case gets a number, with a warning" {
    exits 0 named x,y,name,NAME,name
    same "$output" x,y,name,NAME_2,name_3
    says "warning: the column 'NAME' is called 'NAME_2', as its name is taken"
}

@test "the number is the first that no other column has" {
    same "$(named x,y,a,a,A_2)" x,y,a,a_3,A_2
}

@test "the layout's own names are kept for it" {
    same "$(named x,y,Geom,fid --x x --y y --id none)" x,y,Geom_2,fid_2
}

@test "a blank name becomes column_N, whichever column is the key" {
    same "$(named fid,x,,y,)" x,column_3,y,column_5
    same "$(named fid,x,,y, --id none)" fid_2,x,column_3,y,column_5
}

@test "any name is safe in SQL" {
    same "$(named "x,y,select,\"a\"\"b\",it's,); DROP TABLE t; --,%s,rowid,名前")" \
        "x,y,select,a\"b,it's,); DROP TABLE t; --,%s,rowid,名前"
}
