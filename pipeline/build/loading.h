/* A dataset on its way into a layer: what is decided about it, and the writing of its parts. */
#pragma once

#include "pipeline/build/build.h"
#include "pipeline/dataset/fields.h"
#include "pipeline/runtime/fill.h"

struct loading {
    struct dataset *dataset;
    struct fields fields;
    struct fields aux; /* those that the index has too */
    struct plan plan;
    struct sink *sink;
    struct encoder *encoders; /* by thread */
};

/* Chooses the key, the names and the types, and has the layout plan the layer. */
bool loading_plan(struct loading *loading, const struct layout *layout,
                  const struct build_options *options, struct error *error);

/* Writes the features. `insert` is as in struct sink_table. */
bool loading_write_features(struct loading *loading, const char *insert, struct error *error);

bool loading_write_index(struct loading *loading, uint64_t *digest, struct error *error);

/* A geopoly table is its own index. Gives how many rows it has. */
bool loading_write_parts(struct loading *loading, uint64_t *rows, uint64_t *digest,
                         struct error *error);

/* Adds rows to one that exists, and leaves its tree as it is. `insert` must ignore the key that it
 * is given. */
bool loading_add_parts(struct loading *loading, const char *insert, struct error *error);

/* Frees the dataset too. */
void loading_release(struct loading *loading);
