#include "pipeline/index/index.h"

#include <sys/stat.h>

#include "cmd/spx/command.h"
#include "pipeline/runtime/database_file.h"

static const struct option_group OPTIONS = {
    "Index", (const struct option[]){
                 {"table", 0, OPTION_TEXT, FIELD(table), "NAME",
                  "only this table (default: every spatial one)"},
                 {"x", 0, OPTION_TEXT, FIELD(ingest.csv.location.x), "COL",
                  "an ordinary table's column of x"},
                 {"y", 0, OPTION_TEXT, FIELD(ingest.csv.location.y), "COL", "and of y"},
                 {"box", 0, OPTION_LIST, FIELD(ingest.csv.location.box), "MIN,MAX[,MIN,MAX...]",
                  "or its columns of a box, in 1 to 5 dimensions"},
                 {"geometry", 0, OPTION_TEXT, FIELD(ingest.csv.location.geometry), "COL",
                  "or its column of WKB, WKT or GeoJSON"},
                 {"int32", 0, OPTION_FLAG, FIELD(build.layout_options.int32), NULL,
                  "index it with 32-bit integers, rounded outward"},
                 {"aux", 0, OPTION_LIST, FIELD(build.layout_options.aux), "COLS",
                  "keep these of its columns in the R*Tree too"},
                 LOCK_TIMEOUT_OPTION,
                 {0},
             }};

/* What is no plain file is refused later, and opening a pipe here could wait for ever. */
static bool expect_database(const char *path, struct error *error) {
    struct stat status;
    struct input input;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return true;
    bool ok = input_open(&input, path, error) && database_file_expect(&input, error) &&
              (!input.filter || fail_data(error, "'%s' is compressed; unpack it first", path));
    input_close(&input);
    return ok;
}

static bool run(struct settings *settings, struct error *error) {
    const struct location_request *location = &settings->ingest.csv.location;
    struct index_options options = {settings->table,    location->x,
                                    location->y,        location->box,
                                    location->geometry, settings->build.layout_options};
    if (is_standard_stream(settings->operands[0]))
        return fail_usage(error, "name the database to index, as in 'spx index parcels.gpkg'");
    return expect_database(settings->operands[0], error) &&
           index_database(settings->operands[0], &options, &settings->job, error);
}

const struct command INDEX_COMMAND = {
    .name = "index",
    .operands = "DB",
    .summary = "create, repair or repack the indexes of a database",
    .description =
        "Rebuilds each spatial index from its table, with a GeoPackage's extension row,\n"
        "triggers, count and extent; repacks an R*Tree or a geopoly table that stands\n"
        "alone; or indexes an ordinary table. It is one transaction, and silent on success.",
    .examples = "  spx index parcels.gpkg\n"
                "  spx index shop.db --table customers --x lon --y lat\n"
                "  spx index log.db --table trips --box start,end --aux driver",
    .groups = (const struct option_group *const[]){&OPTIONS, &GENERAL_OPTIONS, NULL},
    .most_operands = 1,
    .edits_operand = true,
    .run = run,
};
