# What every command-line test starts with. Each runs in an empty folder of its own.
# shellcheck disable=SC2034,SC2154

bats_require_minimum_version 1.5.0

ROOT=$(cd "$BATS_TEST_DIRNAME/../.." && pwd)
SPX=${SPX:-$ROOT/build/spx}
SHARED=$ROOT/../shared
LIBRARY=${SPX%/*}/libspx

setup() {
    mkdir "$BATS_TEST_TMPDIR/work" && cd "$BATS_TEST_TMPDIR/work" || return
    set -o pipefail
}

spx() {
    "$SPX" "$@"
}

# The shell, with the extension loaded. A sanitizer's runtime has to be the first library in,
# and to find C++'s at the start, or GEOS could not throw.
shell() {
    LD_PRELOAD=$(ldd "$LIBRARY.so" | awk '/libasan|libstdc/ { printf "%s ", $3 }') \
        sqlite3 -batch -bail -init /dev/null -nullvalue NULL -cmd ".load '$LIBRARY'" "$@"
}

needs_shared() {
    [ -d "$SHARED/data" ] || skip "../shared/data is absent"
}

# exits STATUS COMMAND...: runs it, and leaves what it wrote in $output and $stderr.
exits() {
    local expected=$1
    shift
    run --separate-stderr "$@"
    [ "$status" -eq "$expected" ] && return
    printf 'expected exit %s, got %s\nstdout: %s\nstderr: %s\n' "$expected" "$status" "$output" "$stderr"
    return 1
}

# same ACTUAL EXPECTED
same() {
    [ "$1" = "$2" ] && return
    printf 'expected: %s\n     got: %s\n' "$2" "$1"
    return 1
}

# contains TEXT PART
contains() {
    [[ $1 == *"$2"* ]] && return
    printf 'expected a part: %s\n             in: %s\n' "$2" "$1"
    return 1
}

# says PART: the last command run by `exits` wrote this to standard error.
says() {
    contains "$stderr" "$1"
}

# says_only TEXT: it wrote this, and nothing more.
says_only() {
    same "$stderr" "$1"
}

# ingest_build_verify FILE OPTION...: the whole pipeline, with these options for build.
ingest_build_verify() {
    spx ingest "$1" | spx build "${@:2}" | spx verify
}

# answers DB SQL LINE...: the sqlite3 shell gives just these lines.
answers() {
    local actual
    actual=$(sqlite3 -batch -init /dev/null -nullvalue NULL "$1" "$2") || return
    shift 2
    same "$actual" "$(printf '%s\n' "$@")"
}

# folder_holds NAME...: these files are here, in the order of `ls`, and no others, hidden or not.
folder_holds() {
    same "$(LC_ALL=C ls -A)" "$(printf '%s\n' "$@")"
}

# write FILE LINE...
write() {
    local file=$1
    shift
    printf '%s\n' "$@" >"$file"
}

# Three points, with the keys 1 to 3.
write_shops() {
    write shops.csv name,lon,lat bakery,13.5,52.25 florist,2.25,48.75 grocer,-0.125,51.5
}
