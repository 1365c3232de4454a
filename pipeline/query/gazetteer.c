#include "pipeline/query/gazetteer.h"

#include <stdlib.h>

/* A district is cut into SIDE parts each way, and those again, down to a grid of GRID_BITS. */
enum { SIDE_BITS = 2, SIDE = 1 << SIDE_BITS, LEVELS = 15, GRID_BITS = LEVELS * SIDE_BITS };

/* Fewer make districts that cost more in misses of the cache than they save. */
enum { QUESTIONS_BEFORE_LISTING = 64 };

/* The tree is as quick as a longer list. */
enum { MOST_LISTED = 32 };

/* A short list of boxes is not worth making shorter. */
enum { FEW_LISTED = 2 };

struct listing {
    double box[4];
    struct candidate candidate;
};

struct district {
    double box[4];
    uint32_t first_listing; /* it has its parent's list until it has made its own */
    uint8_t listing_count;
    bool has_list;
    uint16_t questions;
};

static bool add_district(struct gazetteer *gazetteer, struct district district,
                         struct error *error) {
    return (list_push(&gazetteer->districts, district) && list_push(&gazetteer->parts, 0)) ||
           fail_memory(error);
}

bool gazetteer_open(struct gazetteer *gazetteer, struct error *error) {
    struct district whole = {.box = {-INFINITY, INFINITY, -INFINITY, INFINITY}};
    struct rtree_node root;
    union rtree_cell cover;
    if (!rtree_load(gazetteer->tree, RTREE_ROOT, &root, error)) return false;
    if (root.cells.count && root.cells.space.dimensions == 2) {
        rtree_box_cover(root.cells, cover.entry.box);
        rtree_box_values(root.cells.space, cover.entry.box, whole.box);
    } else {
        whole.questions = UINT16_MAX;
    }
    return add_district(gazetteer, whole, error);
}

void gazetteer_release(struct gazetteer *gazetteer) {
    free(gazetteer->districts.items);
    free(gazetteer->parts.items);
    free(gazetteer->listings.items);
    free(gazetteer->candidates.items);
}

static struct candidate candidate_of(const struct gazetteer *gazetteer,
                                     const struct rtree_entry *entry) {
    return (struct candidate){feature_cursor_first_row(&gazetteer->shapes->cursor, entry->key),
                              false};
}

static bool add_listing(void *context, const struct rtree_entry *entry, struct error *error) {
    struct gazetteer *gazetteer = context;
    struct listing listing = {.candidate = candidate_of(gazetteer, entry)};
    rtree_box_values(gazetteer->tree->space, entry->box, listing.box);
    return list_push(&gazetteer->listings, listing) || fail_memory(error);
}

/* Appends the listings that reach a district, or stops once they are too many. */
static bool gather_listings(struct gazetteer *gazetteer, const struct district *district,
                            struct error *error) {
    size_t most = gazetteer->listings.count + MOST_LISTED;
    for (size_t i = 0; i < district->listing_count; i++) {
        struct listing listing = gazetteer->listings.items[district->first_listing + i];
        if (box_meets(2, listing.box, district->box) && !list_push(&gazetteer->listings, listing))
            return fail_memory(error);
    }
    if (district->has_list) return true;
    struct rtree_walk walk;
    rtree_walk_start(&walk, gazetteer->tree, district->box, 0);
    while (walk.pending && gazetteer->listings.count <= most)
        if (!rtree_walk_step(&walk, add_listing, gazetteer, error)) return false;
    return true;
}

static double area_of(const double *box) {
    return (box[MAX_X] - box[MIN_X]) * (box[MAX_Y] - box[MIN_Y]);
}

/* What is smaller than the district is told well enough by its box. A geometry that cannot be read
 * is a failure only for a feature that comes near it, or the threads' shares would decide. */
static enum ground survey(const struct gazetteer *gazetteer, const struct listing *listing,
                          const double box[4]) {
    struct shape *shape;
    struct error ignored;
    if (listing->candidate.is_all_round) return GROUND_INSIDE;
    return gazetteer->surveys && area_of(listing->box) > area_of(box) &&
                   shape_cache_get(gazetteer->shapes, listing->candidate.row, NULL, &shape,
                                   &ignored)
               ? shape_survey(shape, box)
               : GROUND_MIXED;
}

/* Makes the listings from `first` on a district's own. Says whether its parts would know more. */
static bool take_listings(struct gazetteer *gazetteer, struct district *district, size_t first) {
    struct listing *listings = gazetteer->listings.items;
    size_t kept = first;
    bool has_border = false;
    for (size_t i = first; i < gazetteer->listings.count; i++) {
        enum ground ground = survey(gazetteer, &listings[i], district->box);
        listings[i].candidate.is_all_round = ground == GROUND_INSIDE;
        has_border |= ground == GROUND_MIXED && gazetteer->surveys && area_of(listings[i].box) > 0;
        if (ground != GROUND_OUTSIDE) listings[kept++] = listings[i];
    }
    gazetteer->listings.count = kept;
    district->first_listing = (uint32_t)first;
    district->listing_count = (uint8_t)(kept - first);
    district->has_list = true;
    return has_border || district->listing_count > FEW_LISTED;
}

static double cut_at(const double *range, size_t step) {
    return step == SIDE ? range[1] : range[0] + (range[1] - range[0]) / SIDE * (double)step;
}

static bool divide(struct gazetteer *gazetteer, size_t index, struct error *error) {
    /* Below this share of their coordinates, a float32 box no longer tells the parts apart. */
    const double finest = 1e-7;
    const struct district whole = gazetteer->districts.items[index];
    const double *across = whole.box + MIN_X, *up = whole.box + MIN_Y;
    size_t first = gazetteer->districts.count;
    if (!isfinite(area_of(whole.box)) || across[1] - across[0] <= finest * fabs(across[0]) ||
        up[1] - up[0] <= finest * fabs(up[0]))
        return true;
    for (size_t y = 0; y < SIDE; y++) {
        for (size_t x = 0; x < SIDE; x++) {
            struct district part = {
                {cut_at(across, x), cut_at(across, x + 1), cut_at(up, y), cut_at(up, y + 1)},
                .first_listing = whole.first_listing,
                .listing_count = whole.listing_count,
                .has_list = whole.has_list};
            if (!add_district(gazetteer, part, error)) return false;
        }
    }
    gazetteer->parts.items[index] = (uint32_t)first;
    return true;
}

/* Gives a district that has been asked about enough its own list, and parts. */
static bool develop(struct gazetteer *gazetteer, size_t index, struct error *error) {
    struct district *district = &gazetteer->districts.items[index];
    size_t first = gazetteer->listings.count;
    if (district->questions > QUESTIONS_BEFORE_LISTING ||
        district->questions++ < QUESTIONS_BEFORE_LISTING ||
        first * sizeof(struct listing) + gazetteer->districts.count * sizeof *district >
            gazetteer->most_bytes)
        return true;
    if (!gather_listings(gazetteer, district, error)) return false;
    if (gazetteer->listings.count - first > MOST_LISTED)
        gazetteer->listings.count = first;
    else if (!take_listings(gazetteer, district, first))
        return true;
    return divide(gazetteer, index, error);
}

static uint32_t grid_line_of(const double *range, double value) {
    const double lines = 1 << GRID_BITS;
    return (uint32_t)MIN((value - range[0]) / (range[1] - range[0]) * lines, lines - 1);
}

/* The smallest district that encloses a box, as the first one does. The grid leads to a corner of
 * the box, give or take rounding, and the districts' own boxes have the last word. */
static size_t district_of(const struct gazetteer *gazetteer, const double box[4]) {
    const struct district *districts = gazetteer->districts.items;
    const uint32_t *parts = gazetteer->parts.items;
    if (!parts[0]) return 0;
    uint32_t x = grid_line_of(districts->box + MIN_X, box[MIN_X]),
             y = grid_line_of(districts->box + MIN_Y, box[MIN_Y]), path[LEVELS + 1];
    size_t level = 0;
    for (path[0] = 0; level < LEVELS && parts[path[level]]; level++) {
        size_t shift = GRID_BITS - SIDE_BITS * (level + 1);
        path[level + 1] = parts[path[level]] + (x >> shift) % SIDE + (y >> shift) % SIDE * SIDE;
    }
    while (level && !box_encloses(2, districts[path[level]].box, box)) level--;
    return path[level];
}

static bool add_candidate(void *context, const struct rtree_entry *entry, struct error *error) {
    struct gazetteer *gazetteer = context;
    return list_push(&gazetteer->candidates, candidate_of(gazetteer, entry)) || fail_memory(error);
}

static bool find_in_box(struct gazetteer *gazetteer, const double *box, struct error *error) {
    const double *extent = gazetteer->districts.items->box;
    if (!box_meets(2, extent, box)) return true;
    if (!box_encloses(2, extent, box))
        return rtree_search(gazetteer->tree, box, 0, add_candidate, gazetteer, error);

    size_t index = district_of(gazetteer, box);
    if (!develop(gazetteer, index, error)) return false;
    const struct district *district = &gazetteer->districts.items[index];
    if (!district->has_list)
        return rtree_search(gazetteer->tree, box, 0, add_candidate, gazetteer, error);
    for (size_t i = 0; i < district->listing_count; i++) {
        const struct listing *listing = &gazetteer->listings.items[district->first_listing + i];
        if (box_meets(2, listing->box, box) &&
            !list_push(&gazetteer->candidates, listing->candidate))
            return fail_memory(error);
    }
    return true;
}

static int compare_candidates(const void *first, const void *second) {
    int64_t a = ((const struct candidate *)first)->row, b = ((const struct candidate *)second)->row;
    return (a > b) - (a < b);
}

bool gazetteer_find(struct gazetteer *gazetteer, const struct search_windows *windows,
                    struct error *error) {
    gazetteer->candidates.count = 0;
    for (size_t i = 0; i < windows->count; i++)
        if (!find_in_box(gazetteer, windows->boxes[i], error)) return false;

    struct candidate *candidates = gazetteer->candidates.items;
    size_t count = gazetteer->candidates.count, kept = 1;
    if (count < 2) return true;
    qsort(candidates, count, sizeof *candidates, compare_candidates);
    for (size_t i = 1; i < count; i++)
        if (candidates[i].row != candidates[kept - 1].row) candidates[kept++] = candidates[i];
    gazetteer->candidates.count = kept;
    return true;
}
