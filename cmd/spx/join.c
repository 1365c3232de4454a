#include "cmd/spx/command.h"
#include "cmd/spx/cut_stream.h"

static const struct option_group OPTIONS = {
    "Join",
    (const struct option[]){
        {"predicate", 0, OPTION_ONCE, FIELD(join.predicate),
         "intersects|within|contains|touches|crosses|overlaps|equals|disjoint|covers|covered-by",
         "how a feature of A must stand to one of B"},
        {"distance", 0, OPTION_TEXT, FIELD(join.distance), "D",
         "or how near it must be; 500m or 2km is on the globe"},
        {"left", 0, OPTION_FLAG, FIELD(join.left), NULL,
         "keep the features of A that have no partner"},
        {"table", 0, OPTION_TEXT, FIELD(join.tables[0]), "NAME",
         "the table of DB_A, where there are several"},
        {"table-b", 0, OPTION_TEXT, FIELD(join.tables[1]), "NAME", "the table of DB_B"},
        {"select", 0, OPTION_LIST, FIELD(join.selects[0]), "COLS", "only these columns of A"},
        {"select-b", 0, OPTION_LIST, FIELD(join.selects[1]), "COLS", "only these columns of B"},
        {0},
    }};

static bool find(struct settings *settings, struct results *results, struct error *error) {
    return (settings->operand_count == 2 ||
            fail_usage(
                error,
                "name two databases, as in 'spx join shops.gpkg wards.gpkg --predicate within'")) &&
           join_run(settings->operands, &settings->join, results, error);
}

static bool run(struct settings *settings, struct error *error) {
    return write_results(settings, find, error);
}

const struct command JOIN_COMMAND = {
    .name = "join",
    .operands = "DB_A DB_B",
    .summary = "pair the features of two tables by where they are",
    .description =
        "Writes each feature of A once for each feature of B that it stands so to, with that\n"
        "one's columns. B's key is fid_2. It is quickest with the larger table as A.",
    .examples = "  spx join shops.gpkg parcels.gpkg --predicate within --left\n"
                "  spx join shops.gpkg shops.gpkg --distance 500m --to ids",
    .groups =
        (const struct option_group *const[]){&OPTIONS, &RESULT_OPTIONS, &GENERAL_OPTIONS, NULL},
    .most_operands = 2,
    .pipes_stream = words_pipe_results_as_stream,
    .run = run,
};
