#!/usr/bin/env bats
# What bash and zsh offer when Tab is pressed.

load common

# bash_offers WORD...: for a command line that ends in the last of them.
bash_offers() {
    local COMP_WORDS=(spx "$@") COMP_CWORD=$# COMPREPLY
    eval "$(spx --completion bash)"
    _spx spx "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    printf '%s\n' "${COMPREPLY[@]}" | sort
}

# zsh_completes TEXT: what a real line editor makes of `spx TEXT` and a Tab.
zsh_completes() {
    spx --completion zsh >"$BATS_TEST_TMPDIR/_spx"
    FUNCTIONS=$BATS_TEST_TMPDIR timeout 60 zsh -f -s "$1" <<'END'
zmodload zsh/zpty
zpty editor zsh -f -i
zpty -w editor 'fpath=($FUNCTIONS $fpath); autoload compinit; compinit -u -D; bindkey -e'
zpty -w editor 'spx() { print -r -- "$*" >$FUNCTIONS/line; exit }; print READY$?'
zpty -r editor seen '*READY0*'
zpty -w editor "spx $1"$'\t'
while zpty -r editor seen; do :; done
cat $FUNCTIONS/line
END
}

@test "bash completes commands, and each command's own options" {
    same "$(bash_offers in)" $'index\ninfo\ningest'
    same "$(bash_offers help ve)" verify
    same "$(bash_offers build --lay)" --layout
    same "$(bash_offers load --lay)" $'--layer\n--layout'
}

@test "bash offers every option that --help lists" {
    for command in ingest build verify load index query join export info; do
        same "$(bash_offers "$command" --)" \
            "$(spx "$command" --help | sed -nE 's/^  (-[a-z], |    )(--[a-z0-9-]+).*/\2/p' | sort)"
    done
}

@test "bash offers choices, files, folders or nothing, as the option needs" {
    mkdir spill
    touch 'some shops.csv'
    same "$(bash_offers build --layout g)" $'geopoly\ngpkg'
    same "$(bash_offers build --layout = h)" hilbert
    same "$(bash_offers build --writer =)" $'pages\nsql'
    same "$(bash_offers ingest s)" $'some shops.csv\nspill'
    same "$(bash_offers ingest -o so)" 'some shops.csv'
    same "$(bash_offers ingest --temp-dir s)" spill
    same "$(bash_offers ingest --threads s)" ''
}

@test "zsh completes commands, options, choices and files" {
    touch 'some shops.csv'
    same "$(zsh_completes ver)" verify
    same "$(zsh_completes 'query --expl')" 'query --explain'
    same "$(zsh_completes 'load --layout hi')" 'load --layout hilbert'
    same "$(zsh_completes 'ingest --box a,b so')" 'ingest --box a,b some shops.csv'
}

@test "a shell that is missing or unknown is wrong usage" {
    exits 2 spx --completion fish
    says_only "spx: --completion takes bash or zsh"
    exits 2 spx --completion
}
