/* The second stage: blocks of the stream to a database.
 *
 * build_new() looks at the output, so that a wrong request fails before any input is read. Blocks
 * go to build_consumer(). build_write() then makes a whole database, or changes one, where nobody
 * can see it, and build_publish() lets them. */
#pragma once

#include "pipeline/layouts/layout.h"
#include "pipeline/runtime/consumer.h"
#include "pipeline/runtime/readers.h"
#include "pipeline/runtime/receipt.h"

/* Each is the option of its name. All zeros asks for nothing. */
struct build_options {
    const char *output; /* NULL or "-" for standard output */
    const char *table, *layout, *id, *writer;
    struct layout_options layout_options;
    bool force, replace, append, upsert;
};

/* NULL on failure. The options must outlast the build. */
struct build *build_new(const struct build_options *options, struct job *job, struct error *error);

/* Without build_publish(), this leaves no trace of the build. */
void build_free(struct build *build);

const struct consumer *build_consumer(struct build *build);

/* The receipt lasts as long as the build. */
bool build_write(struct build *build, struct receipt *receipt, struct error *error);

/* Opens what has been written, for checking before it is published. */
bool build_open_draft(const struct build *build, struct readers *readers, struct error *error);

bool build_publish(struct build *build, struct error *error);
