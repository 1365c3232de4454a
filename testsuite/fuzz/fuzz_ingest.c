/* A file in any format, from its first bytes to its last stage, which the first byte chooses. */
#include "formats/sqlite/database.h"
#include "pipeline/ingest/ingest.h"
#include "testsuite/fuzz/stages.h"

static bool ingest(const char *path, const struct consumer *consumer, struct job *job,
                   struct error *error) {
    const struct ingest_options options = {.skips_bad_rows = true, .rejects = "/dev/null"};
    return ingest_files(&options, &path, 1, consumer, job, &(struct trailer){0}, error);
}

void fuzz(struct span input) {
    unsigned choice = take_choice(&input);
    if (span_starts_with(input, DATABASE_MAGIC)) return; /* SQLite parses those */
    try_stage(choice, ingest, file_holding(input));
}
