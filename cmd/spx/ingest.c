#include "cmd/spx/command.h"
#include "cmd/spx/cut_stream.h"
#include "pipeline/stream/writer.h"

const struct option_group INPUT_OPTIONS = {
    "Input",
    (const struct option[]){
        {"from", 0, OPTION_TEXT, FIELD(ingest.from), "csv|geojson|wkt|wkb|gpkg-blob|geopoly|gpkg",
         "the format (default: by content)"},
        {"layer", 0, OPTION_TEXT, FIELD(ingest.layer), "NAME", "the table to read from a database"},
        {"x", 0, OPTION_TEXT, FIELD(ingest.csv.location.x), "COL", "the column of x, or longitude"},
        {"y", 0, OPTION_TEXT, FIELD(ingest.csv.location.y), "COL", "the column of y, or latitude"},
        {"z", 0, OPTION_TEXT, FIELD(ingest.csv.location.z), "COL", "the column of z"},
        {"geometry", 0, OPTION_TEXT, FIELD(ingest.csv.location.geometry), "COL",
         "the column of WKT, hex WKB or GeoJSON"},
        {"box", 0, OPTION_LIST, FIELD(ingest.csv.location.box), "MIN,MAX[,MIN,MAX...]",
         "the columns of a box, in 1 to 5 dimensions"},
        {"no-geometry", 0, OPTION_FLAG, FIELD(ingest.csv.location.no_geometry), NULL,
         "the rows have no location"},
        {"delimiter", 0, OPTION_CHAR, FIELD(ingest.csv.delimiter), "C",
         "what separates cells (default: by content)"},
        {"encoding", 0, OPTION_TEXT, FIELD(ingest.encoding), "NAME",
         "the text's encoding (default: by content)"},
        {"skip", 0, OPTION_COUNT, FIELD(ingest.skip), "N",
         "pass over N lines, and look for no more titles"},
        {"no-header", 0, OPTION_FLAG, FIELD(ingest.csv.no_header), NULL,
         "the columns are column_1, column_2, ..."},
        {"select", 0, OPTION_LIST, FIELD(ingest.select), "COLS", "keep only these columns"},
        {"drop", 0, OPTION_LIST, FIELD(ingest.drop), "COLS", "leave these columns out"},
        {"type", 0, OPTION_LIST, FIELD(ingest.types), "COL=TYPE",
         "TEXT, INTEGER, REAL, BOOLEAN, DATE, DATETIME or BLOB"},
        {"srs", 0, OPTION_TEXT, FIELD(ingest.srs), "EPSG:N",
         "the reference system that the input is in"},
        {"to-srs", 0, OPTION_TEXT, FIELD(ingest.to_srs), "EPSG:N", "reproject to this one"},
        {"on-error", 0, OPTION_TEXT, FIELD(on_error), "fail|skip",
         "what a bad row does (default: fail)"},
        {"rejects", 0, OPTION_TEXT, FIELD(ingest.rejects), "FILE",
         "list the skipped rows in FILE, as CSV"},
        {0},
    }};

static const struct option_group OUTPUT_OPTIONS = {
    "Output",
    (const struct option[]){
        {"output", 'o', OPTION_TEXT, FIELD(output), "STREAM",
         "write a compressed stream to this file"},
        {"compress", 'z', OPTION_FLAG, FIELD(compresses), NULL, "compress on standard output too"},
        {"force", 'f', OPTION_FLAG, FIELD(build.force), NULL,
         "replace a file that is not a stream"},
        LOCK_TIMEOUT_OPTION,
        {0},
    }};

static bool check_replaceable(const struct output *output, struct error *error) {
    return output_check_earlier(output, (const char *[]){STREAM_MAGIC.data, NULL},
                                "is not a stream; replace it with --force", error);
}

static bool run(struct settings *settings, struct error *error) {
    struct output output = {0};
    struct stream_writer writer = {0};
    struct trailer totals = {0};
    bool compresses = settings->compresses || !is_standard_stream(settings->output);
    bool ok = expect_piped_input(settings, "a file to read", error) &&
              expect_piped_output(settings, "a stream for 'spx build'", error) &&
              output_open(&output, settings->output, error) &&
              (settings->build.force || check_replaceable(&output, error)) &&
              stream_writer_open(&writer, &output, compresses, &settings->job, error);
    settings->owes_stream &= !ok;
    ok = ok &&
         ingest_files(&settings->ingest, settings->operands, settings->operand_count,
                      &writer.consumer, &settings->job, &totals, error) &&
         stream_writer_finish(&writer, totals.rejected, error) &&
         output_publish(&output, true, error);
    stream_writer_release(&writer);
    output_release(&output);
    return ok;
}

const struct command INGEST_COMMAND = {
    .name = "ingest",
    .operands = "[FILE...]",
    .summary = "read CSV, GeoJSON, geometry blobs or a GeoPackage into a stream",
    .description =
        "Reads the files, or standard input, and writes their rows as one stream for\n"
        "'spx build'. The format, the encoding, the delimiter and the columns that hold\n"
        "the location are found by content; gzip and zstd are unpacked.",
    .examples = "  spx ingest parcels.geojson | spx build -o parcels.gpkg\n"
                "  spx ingest --x easting --y northing --srs EPSG:27700 wells.csv -o wells.spx\n"
                "  spx ingest --on-error skip --rejects bad.csv shops.csv.gz | spx info",
    .groups = (const struct option_group *const[]){&INPUT_OPTIONS, &OUTPUT_OPTIONS,
                                                   &GENERAL_OPTIONS, NULL},
    .most_operands = SIZE_MAX,
    .pipes_stream = words_write_standard_output,
    .run = run,
};
