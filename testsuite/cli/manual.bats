#!/usr/bin/env bats
# The manual says what the program does.

load common

commands() {
    spx --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'
}

options_in_help() {
    spx "$1" --help | sed -nE 's/^  ((-[a-z]), |    )(--[a-z0-9-]+).*/\2 \3/p' | grep -o '[^ ]*' | sort
}

# Those that the OPTIONS section lists, and not those that an item's text mentions.
options_in_pages() {
    (cd "$ROOT/man" && awk '
        /^\.Sh/ { listed = $2 == "OPTIONS" }
        /^\.(Bl|El)/ { in_list = $1 == ".Bl" }
        listed && (/^\.It/ || !in_list) {
            for (i = 1; i < NF; i++) if ($i ~ /^\.?Fl$/) print "-" $(i + 1)
        }' "$@") | sort
}

@test "each command's page lists the options of its --help" {
    contains "$(commands)" ingest
    for command in $(commands); do
        contains "$(options_in_help "$command")" --threads
        diff <(options_in_help "$command") <(options_in_pages "spx-$command.1" spx.1)
    done
}

@test "spx(1) names every command" {
    for command in $(commands); do
        grep -Fx ".It Xr spx-$command 1" "$ROOT/man/spx.1"
    done
}

@test "spx-verify(1) lists every code of a fault or a note" {
    same "$(sed -n 's/^\.It Cm //p' "$ROOT/man/spx-verify.1")" \
        "$(sed -n 's/^ *X([A-Z0-9_]*, "\([^"]*\)".*/\1/p' "$ROOT/pipeline/verify/findings.h")"
}

@test "the queries of spx-layouts(5) run on the samples" {
    query() { sed -n "/^SELECT $1/,/;\$/p" "$ROOT/man/spx-layouts.5"; }
    spx load "$ROOT/samples/shops.csv" -o shops.gpkg
    spx load "$ROOT/samples/boxes.csv" -o boxes.db
    same "$(sqlite3 shops.gpkg "$(query name)" | sort)" $'Harbour Books\nSalt, Rye & Co'
    same "$(sqlite3 boxes.db "$(query b)" | cut -d '|' -f 1 | sort)" $'1\n2'
    spx load --layout geopoly "$ROOT/samples/parcels.geojson" -o parcels.db
    same "$(shell parcels.db "$(query DISTINCT)")" "106|3 Heron Street"
}
