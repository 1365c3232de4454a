/* Gathers, chunk by chunk and in order, what an input has to report: bad rows, warnings, and what
 * its rows say of their reference system. Places become lines of the file here. */
#pragma once

#include "pipeline/ingest/reader.h"
#include "pipeline/runtime/output.h"

/* All zeros, and a reader, is the start of an input. */
struct tally {
    const struct reader *reader;
    struct output *rejects; /* NULL unless they are kept */
    struct buffer reject_lines;
    struct chunk_report total;
    struct complaint first_rejected;
};

#define REJECTS_HEADER "file,line,reason,text\n"

/* False if the chunk ends the run. */
bool tally_add(struct tally *tally, const struct chunk *chunk, struct error *error);

/* Settles the system that the input's rows were in. Its strings are the pool's. */
bool tally_srs(const struct tally *tally, struct pool *pool, struct srs *srs, struct error *error);

void tally_warn(const struct tally *tally);
void tally_release(struct tally *tally);
