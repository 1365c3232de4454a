/* The edges that a sweep is on, from the bottom up. They are a list, and also a treap (Aragon and
 * Seidel, 1989), so that no step takes more than logarithmic time however many there are. */
#pragma once

#include "formats/geopoly/orient.h"

/* The first member of whatever the sweep keeps about an edge. The sweep owns the memory. */
struct strand {
    struct segment edge;
    struct strand *below, *above;
    struct strand *parent, *children[2]; /* the lower, and the upper */
    uint32_t priority;
    /* Set, for the sweep to clear, when a strand here or further down the treap is new, gone or
     * has another one below it. */
    bool is_stale;
};

/* All zeros is empty. */
struct front {
    struct strand *root, *lowest;
    uint64_t random;
};

/* The highest strand that passes under `point`, or NULL. */
struct strand *front_under(const struct front *front, struct point point);

/* Puts a strand where its edge starts. */
void front_insert(struct front *front, struct strand *strand);

/* Puts it just above `below`, or at the bottom for NULL. */
void front_insert_above(struct front *front, struct strand *strand, struct strand *below);

void front_remove(struct front *front, struct strand *strand);

/* The lowest for NULL. */
static inline struct strand *front_above(const struct front *front, const struct strand *strand) {
    return strand ? strand->above : front->lowest;
}
