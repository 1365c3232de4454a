/* Creates, repairs or repacks the indexes of an existing database, in one transaction. */
#pragma once

#include "pipeline/layouts/layout.h"
#include "pipeline/runtime/job.h"

/* Each is the option of its name. All zeros asks for every layer, as it is defined. */
struct index_options {
    const char *table;
    const char *x, *y, *box, *geometry;
    struct layout_options layout_options; /* `int32` and `aux` */
};

bool index_database(const char *path, const struct index_options *options, struct job *job,
                    struct error *error);

/* For index.c: leaves in the catalog just the layers to work on, each with the index that it is to
 * have. One whose `index.sql` is NULL is to be made anew. */
bool index_choose_layers(struct catalog *catalog, const struct index_options *options,
                         const struct database *database, const struct job *job,
                         struct error *error);
