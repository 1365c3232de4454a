/* Brings the index of a stored layer into step with its rows, inside a transaction. */
#pragma once

#include "formats/sqlite/sink.h"
#include "pipeline/layouts/layout.h"
#include "pipeline/tree/entries.h"

/* Replaces the whole tree. Auxiliary columns are taken from the table's of the same name, or kept.
 */
bool refresh_all(struct sink *sink, const struct layer *layer, const struct entry_source *entries,
                 struct job *job, uint64_t *digest, struct error *error);

struct keys {
    const int64_t *items;
    size_t count;
};

/* Takes the entries of these rows out of the tree, and puts them in where they are now. For an
 * index alone, `entries` has those. */
bool refresh_some(const struct database *database, const struct layer *layer, struct keys keys,
                  const struct entry_source *entries, struct error *error);

/* Where ANALYZE has been run, SQLite takes an R*Tree that it has no figures for to have 100 rows.
 */
bool refresh_statistics(const struct database *database, const struct layer *layer,
                        struct error *error);
