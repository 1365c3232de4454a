/* The entries of a tree that has no table to be rebuilt from. */
#pragma once

#include "pipeline/layouts/rtree_table.h"
#include "pipeline/tree/entries.h"

enum leaf_reading {
    LEAVES_AS_THEY_ARE,
    LEAVES_STILL_MAPPED, /* not those of keys whose row in T_rowid has lost its leaf */
    LEAVES_SALVAGED,     /* from a damaged tree too, if every key's box can still be found; this may
                            write */
};

bool leaves_read(const struct rtree_table *index, enum leaf_reading reading,
                 const struct database *database, struct entry_store *store, struct error *error);

/* The rtree_digest() of a tree's entries. */
bool leaves_digest(const struct rtree_table *index, const struct database *database,
                   uint64_t *digest, struct error *error);
