/* The keys of rows that join a layer, against those that it has. */
#pragma once

#include "pipeline/build/loading.h"

/* Where a layer's keys are: in an ordinary table. */
struct key_column {
    const char *table, *column;
};

struct key_column key_column_of(const struct layer *layer, struct pool *pool);

/* Numbers the rows on from the layer's highest key, or refuses keys of their own that clash. For an
 * upsert into a geopoly table, temp.spx_keys (key) then lists the rows' keys. */
bool append_settle_keys(struct loading *loading, const struct layer *layer,
                        const struct build_options *options, struct error *error);
