#include "formats/geopoly/front.h"

static void mark_stale(struct strand *strand) {
    for (; strand && !strand->is_stale; strand = strand->parent) strand->is_stale = true;
}

/* Gives the place that `old` has in the treap to `strand`, which may be NULL. */
static void replace(struct front *front, const struct strand *old, struct strand *strand) {
    struct strand *parent = old->parent;
    *(parent ? &parent->children[parent->children[1] == old] : &front->root) = strand;
    if (strand) strand->parent = parent;
}

/* Makes a strand the parent of its parent, which is stale. */
static void rotate_up(struct front *front, struct strand *strand) {
    struct strand *parent = strand->parent;
    bool is_upper = parent->children[1] == strand;
    struct strand *between = strand->children[!is_upper];
    replace(front, parent, strand);
    parent->children[is_upper] = between;
    if (between) between->parent = parent;
    strand->children[!is_upper] = parent;
    parent->parent = strand;
    strand->is_stale = true;
}

struct strand *front_under(const struct front *front, struct point point) {
    struct strand *under = NULL;
    for (struct strand *at = front->root; at;) {
        bool is_under = orient(at->edge.left, at->edge.right, point) > 0;
        if (is_under) under = at;
        at = at->children[is_under];
    }
    return under;
}

void front_insert(struct front *front, struct strand *strand) {
    struct strand *below = NULL;
    for (struct strand *at = front->root; at;) {
        bool is_below = segment_order(strand->edge, at->edge) >= 0;
        if (is_below) below = at;
        at = at->children[is_below];
    }
    front_insert_above(front, strand, below);
}

void front_insert_above(struct front *front, struct strand *strand, struct strand *below) {
    struct strand *above = front_above(front, below);
    /* Of two neighbours, one has a free place on the side of the other. */
    bool is_upper = below && !below->children[1];
    *strand = (struct strand){.edge = strand->edge,
                              .below = below,
                              .above = above,
                              .parent = is_upper ? below : above,
                              .priority = (uint32_t)random_next(&front->random)};
    *(strand->parent ? &strand->parent->children[is_upper] : &front->root) = strand;
    *(below ? &below->above : &front->lowest) = strand;
    if (above) above->below = strand;

    mark_stale(strand);
    mark_stale(above);
    while (strand->parent && strand->parent->priority < strand->priority) rotate_up(front, strand);
}

void front_remove(struct front *front, struct strand *strand) {
    struct strand **children = strand->children;
    mark_stale(strand);
    mark_stale(strand->above);
    while (children[0] && children[1])
        rotate_up(front, children[children[1]->priority > children[0]->priority]);
    replace(front, strand, children[!children[0]]);

    *(strand->below ? &strand->below->above : &front->lowest) = strand->above;
    if (strand->above) strand->above->below = strand->below;
    strand->below = strand->above = NULL;
}
