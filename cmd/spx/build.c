#include "cmd/spx/command.h"
#include "cmd/spx/messages.h"
#include "pipeline/stream/reader.h"

const struct option_group BUILD_OPTIONS = {
    "Database",
    (const struct option[]){
        {"output", 'o', OPTION_TEXT, FIELD(output), "DB", "the database to write"},
        {"table", 0, OPTION_TEXT, FIELD(table), "NAME",
         "the table's name (default: the first input's)"},
        {"layout", 0, OPTION_TEXT, FIELD(build.layout), "gpkg|rtree|geopoly|hilbert",
         "(default: gpkg for *.gpkg, else rtree)"},
        {"id", 0, OPTION_TEXT, FIELD(build.id), "COL|none",
         "the key (default: fid or id, if it can be)"},
        {"index-only", 0, OPTION_FLAG, FIELD(build.layout_options.index_only), NULL,
         "write the R*Tree and no table"},
        {"int32", 0, OPTION_FLAG, FIELD(build.layout_options.int32), NULL,
         "index with 32-bit integers, rounded outward"},
        {"aux", 0, OPTION_LIST, FIELD(build.layout_options.aux), "COLS",
         "keep these columns in the R*Tree too"},
        {"holes", 0, OPTION_TEXT, FIELD(build.layout_options.holes), "split|fill",
         "what geopoly does with them (default: split)"},
        {"cluster", 0, OPTION_FLAG, FIELD(build.layout_options.cluster), NULL,
         "store neighbours together, under new keys"},
        {"hilbert-bits", 0, OPTION_TEXT, FIELD(hilbert_bits), "N",
         "the curve's bits for each axis (default: 16)"},
        {"hilbert-extent", 0, OPTION_TEXT, FIELD(hilbert_extent), "MINX,MINY,MAXX,MAXY",
         "the curve's extent (default: that of the points)"},
        {"gpkg-version", 0, OPTION_TEXT, FIELD(gpkg_version), "1.2|1.3|1.4", "(default: 1.3)"},
        {"writer", 0, OPTION_TEXT, FIELD(build.writer), "pages|sql",
         "write pages directly (default), or through SQLite"},
        {"replace", 0, OPTION_FLAG, FIELD(build.replace), NULL,
         "replace the table if it exists; the others stay"},
        {"append", 0, OPTION_FLAG, FIELD(build.append), NULL, "add the rows to it"},
        {"upsert", 0, OPTION_FLAG, FIELD(build.upsert), NULL,
         "add them, or update the rows that have their keys"},
        {"force", 'f', OPTION_FLAG, FIELD(build.force), NULL,
         "replace the whole file if it exists"},
        LOCK_TIMEOUT_OPTION,
        {0},
    }};

static bool print_receipt(const struct receipt *receipt, struct error *error) {
    struct buffer text = {0};
    if (!receipt->path[0]) return true; /* the database itself went down the pipe */
    receipt_format(receipt, &text);
    if (print_result(&text, error)) return true;
    error_append(error, "; the database itself is complete and in place");
    return false;
}

static bool run(struct settings *settings, struct error *error) {
    if (!expect_piped_input(settings, "a stream from 'spx ingest'", error) ||
        !expect_piped_output(settings, "a database", error))
        return false;
    struct build *build = build_new(&settings->build, &settings->job, error);
    struct trailer totals = {0};
    struct receipt receipt;
    bool ok = build &&
              stream_read_files(settings->operands, settings->operand_count, build_consumer(build),
                                &settings->job, &totals, error) &&
              build_write(build, &receipt, error) && build_publish(build, error) &&
              print_receipt(&receipt, error);
    build_free(build);
    return ok;
}

const struct command BUILD_COMMAND = {
    .name = "build",
    .operands = "[STREAM...]",
    .summary = "write a stream to a database, with a packed R*Tree",
    .description =
        "Builds a table and its spatial index from the streams, or from standard input.\n"
        "The database appears whole or not at all. With -o, a one-line receipt for\n"
        "'spx verify' goes to standard output; without it, the database does.",
    .examples = "  spx ingest parcels.geojson | spx build -o parcels.gpkg | spx verify\n"
                "  spx build north.spx south.spx --table wells -o wells.gpkg\n"
                "  spx ingest boxes.csv | spx build --index-only -o boxes.db",
    .groups = (const struct option_group *const[]){&BUILD_OPTIONS, &GENERAL_OPTIONS, NULL},
    .most_operands = SIZE_MAX,
    .run = run,
};
