/* The first stage: files in any format that spx reads, to blocks of the stream. */
#pragma once

#include "formats/csv/sniff.h"
#include "pipeline/runtime/consumer.h"

/* Each is the option of its name. All zeros asks for nothing. */
struct ingest_options {
    const char *from, *layer, *encoding;
    struct csv_request csv;
    uint64_t skip;
    const char *select, *drop;
    const char *types; /* every --type, with commas between */
    const char *srs, *to_srs;
    bool skips_bad_rows;
    const char *rejects;
};

/* Refuses options that are wrong whatever the input. */
bool ingest_check(const struct ingest_options *options, struct error *error);

/* Reads the files in turn; "-" is standard input. */
bool ingest_files(const struct ingest_options *options, const char *const *paths, size_t count,
                  const struct consumer *consumer, struct job *job, struct trailer *totals,
                  struct error *error);
