#include "formats/geopoly/overlap.h"

#include "formats/geometry/wkb.h"
#include "formats/geopoly/holes.h"
#include "formats/geopoly/region.h"

static bool take_part(void *context, const struct wkb_part *part, size_t ring, struct vertices run,
                      struct error *error) {
    struct rings *parts = context;
    (void)part, (void)ring;
    for (size_t i = 0; i + 1 < run.count; i++) {
        struct point point = vertex_point(run, i);
        buffer_put(&parts->points, &point, sizeof point);
    }
    rings_end(parts);
    return rings_check(parts, error);
}

static bool make_region(struct region *region, const struct rings *parts, size_t first, size_t end,
                        struct error *error) {
    region_clear(region);
    for (size_t i = first; i < MIN(end, rings_count(parts)); i++)
        region_add(region, rings_at(parts, i));
    return region_seal(region, error);
}

/* As in a merge sort: two runs that have no overlap within them are held against each other. */
bool parts_overlap(struct span wkb, bool *overlap, struct error *error) {
    struct rings parts = {0};
    struct region left = {0}, right = {0};
    struct buffer room = {0};
    bool ok = wkb_walk(wkb, &(struct wkb_visitor){.vertices = take_part}, &parts, NULL, error);
    size_t count = rings_count(&parts);
    *overlap = false;
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t middle = run; ok && !*overlap && middle < count; middle += 2 * run) {
            ok = make_region(&left, &parts, middle - run, middle, error) &&
                 make_region(&right, &parts, middle, middle + run, error);
            *overlap = ok && region_relate(&left, &right, &room) != RELATION_APART;
        }
    }
    ok = ok && buffer_check(&room, error);
    rings_release(&parts);
    buffer_release(&left.edges);
    buffer_release(&right.edges);
    buffer_release(&room);
    return ok;
}
