/* One layer of a database file, open for reading on all threads. */
#pragma once

#include "formats/core/input.h"
#include "pipeline/layouts/features.h"
#include "pipeline/runtime/readers.h"
#include "pipeline/runtime/temporary.h"

/* All zeros is safe to release. */
struct query_source {
    struct temporary copy; /* of what came through a pipe, or compressed */
    struct readers readers;
    struct catalog catalog;
    struct feature_table table;
};

struct source_request {
    const char *path;
    const char *table, *option; /* its name or NULL, and what would name it */
    struct feature_choice choice;
    bool needs_all_threads; /* however small it is */
};

bool query_source_open(struct query_source *source, struct source_request request,
                       const struct job *job, struct error *error);
void query_source_release(struct query_source *source);
