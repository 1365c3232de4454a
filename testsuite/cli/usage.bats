# Help, wrong usage, and the exit status of each kind of failure.

load common

commands() {
    spx --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'
}

@test "the overview lists the commands" {
    exits 0 spx --help
    for command in ingest build verify load info; do
        contains "$output" $'\n'"  $command "
    done
    same "$(spx -h)" "$output"
    same "$(spx help)" "$output"
}

@test "with no command the overview goes to standard error" {
    exits 2 spx
    same "$output" ""
    says "usage: spx COMMAND"
}

@test "every command has help with examples, in lines of 100 columns at most" {
    for command in $(commands); do
        exits 0 spx "$command" --help
        contains "${lines[0]}" "usage: spx $command "
        contains "$output" $'Examples:\n  spx '
        same "$(grep -E '.{101}' <<<"$output")" ""
        same "$(spx "$command" -h)" "$output"
        same "$(spx help "$command")" "$output"
    done
}

@test "every command gives the version" {
    exits 0 spx --version
    [[ $output =~ ^spx\ [0-9]+\.[0-9]+\.[0-9]+ ]]
    for command in $(commands); do
        same "$(spx "$command" --version)" "$output"
    done
}

@test "a mistyped command gets a suggestion" {
    exits 2 spx biuld
    says_only "spx: unknown command 'biuld'; did you mean 'build'?"
    exits 2 spx VERIFY
    says "did you mean 'verify'?"
}

@test "a word like no command gets no suggestion" {
    exits 2 spx frobnicate
    says_only "spx: unknown command 'frobnicate'; 'spx --help' lists them"
}

@test "a file in place of a command is pointed to load" {
    write_shops
    exits 2 spx shops.csv
    says "try: spx load shops.csv -o OUTPUT.gpkg"
    touch "Jo's shops.gpkg"
    exits 2 spx "Jo's shops.gpkg"
    says "try: spx info 'Jo'\\''s shops.gpkg'"
}

@test "a mistyped option gets a suggestion" {
    exits 2 spx build --froce
    says_only "spx build: unknown option '--froce'; did you mean '--force'?"
    exits 2 spx build --index
    says "did you mean '--index-only'?"
    exits 2 spx build -force
    says "did you mean '--force'?"
}

@test "a mistyped choice gets a suggestion" {
    exits 2 spx build --layout gpgk
    says "not 'gpgk'; did you mean 'gpkg'?"
}

@test "an option given to the wrong stage is pointed to the right one" {
    exits 2 spx build --srs=EPSG:4326
    says "spx build: '--srs' is an option of 'spx ingest', not of 'spx build'; see"
    exits 2 spx query --layer shops
    says "not of 'spx query', which has --table"
    exits 2 spx ingest --index-only
    says "is an option of 'spx build'"
}

@test "a missing, surplus or senseless value is wrong usage" {
    while IFS='|' read -r words message; do
        read -ra words <<<"$words"
        exits 2 spx "${words[@]}" </dev/null
        says "$message"
    done <<'END'
build -o|--output needs a value
build -o --force|--output needs a value, DB, before '--force'
build --table -o t.db|if that is the value, write --table=-o
query a.db --bbox -71 43 -70 44|'-70' belongs to no option; the numbers of one value have commas
query a.db --near -70, 43|'43' is one file too many; the numbers of one value have commas
query a.db out.csv|to write to it, put -o before it
build --force=yes|--force takes no value
build -j 0|--threads takes a number from 1
build -j two|--threads takes a whole number, not 'two'
build --memory lots|--memory takes a size such as 512M or 2G
build --memory 1K|--memory must be at least
build --temp-dir absent|--temp-dir 'absent' is not a folder
build --gpkg-version 1.1|--gpkg-version takes 1.2
verify a.db b.db|'b.db' is one file too many
load a.csv|name the database to write with -o
END
    folder_holds
}

@test "a senseless SOURCE_DATE_EPOCH is wrong usage" {
    write_shops
    SOURCE_DATE_EPOCH=yesterday exits 2 spx load shops.csv -o shops.gpkg
    says "SOURCE_DATE_EPOCH must be a number of seconds since 1970, not 'yesterday'"
}

@test "options may be joined, bundled, and put after the files" {
    write_shops
    spx load shops.csv -qfj2 -oshops.db --table=stores
    answers shops.db "SELECT count(*) FROM stores" 3
}

@test "after -- a word is a file" {
    write -q x,y 1,2
    spx load -o t.db --table t -- -q
    answers t.db "SELECT count(*) FROM t" 1
}

@test "a file that cannot be opened is a failure of the system" {
    for command in ingest build verify index query export info; do
        exits 4 spx "$command" absent
        says "spx $command: cannot open 'absent': No such file or directory; check its name"
    done
}

@test "a result that cannot be written is a failure of the system" {
    write_shops
    spx ingest shops.csv -o shops.spx
    spx load shops.csv -o shops.db
    to_full_disk() { spx "$@" >/dev/full; }
    for line in --help "ingest shops.csv" "build shops.spx" "verify shops.db" "info shops.db"; do
        read -ra words <<<"$line"
        exits 4 to_full_disk "${words[@]}"
        says "No space left on device"
    done
}

@test "control characters in a word or a file's name never reach a message" {
    exits 2 spx $'\e[2J\a'
    says "unknown command '\x1b[2J\x07'"
    exits 4 spx verify $'a\nb\xc2\x9b\xff'
    says "cannot open 'a\x0ab\xc2\x9b\xff'"
}

@test "control characters in the data never reach a message" {
    write bad.csv x,y $'1,\e]0;title\a'
    exits 3 spx load bad.csv -o t.db
    says "\x1b]0;title\x07"
    write twice.csv $'x,y,a\e[H,a\e[H' 1,2,3,4
    exits 0 spx load twice.csv -o t.db
    says "the column 'a\x1b[H' is called 'a\x1b[H_2'"
}

@test "control characters in a database never reach a summary" {
    write t.csv $'x,y,"a\e[H\nb"' 1,2,3
    spx load t.csv --table $'t\e[2J' -o $'\a.db'
    exits 0 spx verify $'\a.db'
    same "$output" 't\x1b[2J: 1 row, 1 indexed; depth 0, 1 node, fill 2%'$'\n''\x07.db: ok'
    exits 0 spx info $'\a.db'
    contains "$output" 'a\x1b[H\x0ab INTEGER'
    [[ $output != *$'\e'* ]]
}
