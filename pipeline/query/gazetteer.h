/* Which features of a layer may meet a box, for one thread that asks about very many small ones.
 *
 * The layer's extent is cut into districts, and those again, as far as there are questions. Each
 * lists the entries of the index that reach it, less the areas whose charts show them clear of it.
 * So most questions are answered without the tree, and many without a geometry. */
#pragma once

#include "pipeline/query/search.h"
#include "pipeline/query/shape_cache.h"
#include "rtree/store.h"

struct candidate {
    int64_t row;       /* the feature's first */
    bool is_all_round; /* it is known to be an area with the box in its interior */
};

/* All zeros is safe to release. */
struct gazetteer {
    const struct rtree_store *tree;
    struct shape_cache *shapes;
    bool surveys; /* it may go by areas, and not only by their boxes */
    size_t most_bytes;

    LIST(struct district) districts;
    LIST(uint32_t) parts; /* each district's first, or 0; kept apart, so as to stay in cache */
    LIST(struct listing) listings;
    LIST(struct candidate) candidates; /* of the last question: distinct, in the order of rows */
};

/* The first four members must be set. */
bool gazetteer_open(struct gazetteer *gazetteer, struct error *error);
void gazetteer_release(struct gazetteer *gazetteer);

/* Sets `candidates`. A shape that came from the cache before does not last through this. */
bool gazetteer_find(struct gazetteer *gazetteer, const struct search_windows *windows,
                    struct error *error);
