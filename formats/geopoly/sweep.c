/* region_relate(). Each subtree of the front knows which kinds of gap it holds, so a slice costs
 * only as much as it differs from the last. */
#include "formats/geopoly/front.h"
#include "formats/geopoly/region.h"

/* A gap between edges is in neither region, in one, or in both. A set of these kinds has the bit
 * 1 << kind for each. */
enum { IN_A = 1, IN_B = 2, IN_BOTH = 3, EVERY_KIND = 15 };

/* A scribble crosses itself a quadratic number of times, which would take for ever to follow. */
enum { SPARE_CROSSINGS = 1000 };

/* An edge that spans the slice in hand. */
struct active {
    struct strand strand;
    const struct strand *compared; /* what was below it when it last looked */
    uint8_t owner;                 /* IN_A or IN_B */
    bool has_gap_below;
    /* Of its subtree, on the way up from a gap that is in neither: where that leads, and the kinds
     * of gap that it passes. */
    uint8_t leads_to, kinds;
};

/* An edge ends at `x`; or, if there is an `upper`, rises through that one of its own region. */
struct event {
    double x;
    struct strand *strand, *upper;
};

struct sweep {
    const struct region *regions[2];
    size_t next[2]; /* the first edge of each that is still to start */
    double start, x;
    struct front front;
    struct active *unused;
    struct event *events; /* a heap */
    size_t event_count, crossings_left;
    bool regions_cross;
};

static void push_event(struct sweep *sweep, struct event event) {
    size_t at = sweep->event_count++;
    for (; at && sweep->events[(at - 1) / 2].x > event.x; at = (at - 1) / 2)
        sweep->events[at] = sweep->events[(at - 1) / 2];
    sweep->events[at] = event;
}

static struct event pop_event(struct sweep *sweep) {
    struct event *events = sweep->events, first = events[0], last = events[--sweep->event_count];
    size_t at = 0;
    for (size_t child = 1; child < sweep->event_count; at = child, child = 2 * at + 1) {
        child += child + 1 < sweep->event_count && events[child + 1].x < events[child].x;
        if (last.x <= events[child].x) break;
        events[at] = events[child];
    }
    events[at] = last;
    return first;
}

static double crossing_x(struct segment a, struct segment b) {
    double run = b.right.x - b.left.x, rise = b.right.y - b.left.y;
    double before = fabs(run * (a.left.y - b.left.y) - rise * (a.left.x - b.left.x)),
           after = fabs(run * (a.right.y - b.left.y) - rise * (a.right.x - b.left.x));
    return a.left.x + (a.right.x - a.left.x) * (before > 0 ? before / (before + after) : 0);
}

/* Edges that cross are neighbours in some slice before they do (Shamos and Hoey, 1976). */
static void look_below(struct sweep *sweep, struct active *active) {
    struct strand *upper = &active->strand, *lower = upper->below;
    int order = lower ? segment_order(upper->edge, lower->edge) : 0;
    active->compared = lower;
    active->has_gap_below = order != 0;
    if (!order || !segments_cross(upper->edge, lower->edge)) return;
    if (active->owner != ((struct active *)lower)->owner) {
        sweep->regions_cross = true;
    } else if (order > 0 && sweep->crossings_left) {
        sweep->crossings_left--;
        push_event(sweep, (struct event){crossing_x(upper->edge, lower->edge), lower, upper});
    }
}

/* What a set of kinds becomes if the way up starts from a gap of the kind `start`. */
static unsigned kinds_from(unsigned kinds, unsigned start) {
    if (start & IN_A) kinds = (kinds & 5) << 1 | (kinds >> 1 & 5);
    if (start & IN_B) kinds = (kinds & 3) << 2 | kinds >> 2;
    return kinds;
}

static void refresh(struct sweep *sweep, struct active *active) {
    struct active *lower = (struct active *)active->strand.children[0],
                  *upper = (struct active *)active->strand.children[1];
    if (lower && lower->strand.is_stale) refresh(sweep, lower);
    if (upper && upper->strand.is_stale) refresh(sweep, upper);
    if (active->compared != active->strand.below) look_below(sweep, active);

    unsigned kind = lower ? lower->leads_to : 0;
    unsigned kinds = (lower ? lower->kinds : 0U) | (unsigned)active->has_gap_below << kind;
    kind ^= active->owner;
    active->kinds = (uint8_t)(upper ? kinds | kinds_from(upper->kinds, kind) : kinds);
    active->leads_to = (uint8_t)(upper ? kind ^ upper->leads_to : kind);
    active->strand.is_stale = false;
}

static double next_start(struct sweep *sweep, size_t side) {
    const struct segment *edge =
        region_skip(sweep->regions[side], &sweep->next[side], sweep->start);
    return edge ? edge->left.x : INFINITY;
}

static void start_edge(struct sweep *sweep, size_t side) {
    struct active *active = sweep->unused++;
    active->strand.edge = region_edges(sweep->regions[side])[sweep->next[side]++];
    active->compared = NULL;
    active->owner = side ? IN_B : IN_A;
    active->has_gap_below = false;
    front_insert(&sweep->front, &active->strand);
    push_event(sweep, (struct event){active->strand.edge.right.x, &active->strand, NULL});
}

/* Ends edges, and lets them cross, up to the sweep's x. */
static void pass_events(struct sweep *sweep) {
    while (sweep->event_count && sweep->events[0].x <= sweep->x) {
        struct event event = pop_event(sweep);
        if (event.upper && event.strand->above != event.upper) continue;
        front_remove(&sweep->front, event.strand);
        if (!event.upper) continue;
        front_insert_above(&sweep->front, event.strand, event.upper);
        refresh(sweep, (struct active *)sweep->front.root);
    }
}

/* Moves over the slice that starts at the sweep's x. Returns the kinds of gap in it, if it counts:
 * around a crossing of the two regions lies one of each. */
static unsigned pass_slice(struct sweep *sweep) {
    double x = sweep->x, end = INFINITY, next;
    pass_events(sweep);
    for (size_t side = 0; side < 2; side++) {
        while ((next = next_start(sweep, side)) <= x) start_edge(sweep, side);
        end = MIN(end, next);
    }
    struct active *root = (struct active *)sweep->front.root;
    if (root && root->strand.is_stale) refresh(sweep, root);
    if (sweep->event_count) end = MIN(end, sweep->events[0].x);
    sweep->x = MAX(end, x);
    if (sweep->regions_cross) return EVERY_KIND;
    return root && x >= sweep->start && end > x ? root->kinds : 0;
}

static enum relation relation_of_kinds(unsigned kinds) {
    return relation_of(kinds >> IN_BOTH & 1, kinds >> IN_A & 1, kinds >> IN_B & 1);
}

static bool have_same_edges(const struct region *a, const struct region *b) {
    return a->edge_count == b->edge_count &&
           memcmp(a->edges.data, b->edges.data, a->edge_count * sizeof(struct segment)) == 0;
}

/* Only the slices that both span need a look: what reaches out of the other's box is its own. */
enum relation region_relate(const struct region *a, const struct region *b, struct buffer *room) {
    double start = MAX(a->box[MIN_X], b->box[MIN_X]), stop = MIN(a->box[MAX_X], b->box[MAX_X]);
    if (!(start < stop && a->box[MIN_Y] < b->box[MAX_Y] && b->box[MIN_Y] < a->box[MAX_Y]))
        return RELATION_APART;
    unsigned kinds = (unsigned)!box_encloses(2, b->box, a->box) << IN_A |
                     (unsigned)!box_encloses(2, a->box, b->box) << IN_B;
    if (!kinds && have_same_edges(a, b)) return RELATION_EQUALS;

    size_t edges = a->edge_count + b->edge_count, crossings = edges + SPARE_CROSSINGS;
    struct active *actives =
        buffer_resize(room, edges * sizeof *actives + (edges + crossings) * sizeof(struct event));
    if (!actives) return RELATION_APART;
    struct sweep sweep = {.regions = {a, b},
                          .start = start,
                          .x = -INFINITY,
                          .unused = actives,
                          .events = (struct event *)(actives + edges),
                          .crossings_left = crossings};
    while (sweep.x < stop && relation_of_kinds(kinds) != RELATION_OVERLAPS)
        kinds |= pass_slice(&sweep);
    return relation_of_kinds(kinds);
}
