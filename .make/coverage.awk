# Sums gcov's listings by file, and lists the lines that never ran in the file named by `missed`.
# A header, or a source that the extension shares, is listed many times: a line ran if it did in any.

BEGIN { FS = ":" }

$2 + 0 == 0 && $3 == "Source" {
    file = $4
    sub(/^\.\//, "", file)
}

$2 + 0 > 0 && $1 ~ /[0-9#=]/ && file ~ /^(cmd|pipeline|rtree|formats)\// {
    line = file ":" ($2 + 0)
    ran[line] += $1 ~ /[0-9]/
    source[line] = $0
}

function row(name, run, all) {
    return sprintf("%5.1f%% %6d %6d  %s", 100 * run / all, all, all - run, name)
}

END {
    by_place = "sort -t : -k 1,1 -k 2,2n >" missed
    printf "" | by_place
    for (line in ran) {
        split(line, place)
        lines[place[1]]++
        total++
        if (ran[line]) {
            lines_run[place[1]]++
            total_run++
        } else {
            sub(/^[^:]*:[^:]*:/, "", source[line])
            print line ":" source[line] | by_place
        }
    }
    close(by_place)

    by_name = "sort -b -k 4"
    print "   run  lines missed  file"
    fflush()
    for (file in lines) print row(file, lines_run[file], lines[file]) | by_name
    close(by_name)
    print row("in all; " missed " lists the lines", total_run, total)
}
