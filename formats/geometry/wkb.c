#include "formats/geometry/wkb.h"

#include "formats/core/text.h"
#include "formats/geometry/arc.h"

#define EXTENDED_Z 0x80000000U
#define EXTENDED_M 0x40000000U
#define EXTENDED_SRID 0x20000000U

enum { COUNT_SIZE = 4, HEADER_SIZE = 5 };

struct walk {
    struct span bytes;
    bool big_endian, takes_stray_curves;
    const struct wkb_visitor *visitor;
    void *context;
    struct wkb_facts facts; /* its size is how far we are */
    struct error *error;
};

static bool need(struct walk *walk, uint64_t size) {
    if (size <= walk->bytes.size - walk->facts.size) return true;
    walk->facts.ran_out = true;
    return fail_data(walk->error,
                     "the WKB is cut short: it claims %llu more byte%s at offset %zu, and has %zu",
                     (unsigned long long)size, plural(size), walk->facts.size,
                     walk->bytes.size - walk->facts.size);
}

static uint32_t take_u32(struct walk *walk) {
    walk->facts.size += 4;
    return load_u32(walk->bytes.data + walk->facts.size - 4, walk->big_endian);
}

/* Takes a count of things that are at least `size` bytes each. */
static bool take_count(struct walk *walk, size_t size, size_t *count) {
    if (!need(walk, COUNT_SIZE)) return false;
    *count = take_u32(walk);
    return need(walk, (uint64_t)*count * size);
}

static bool take_header(struct walk *walk, struct wkb_part *part) {
    if (!need(walk, HEADER_SIZE)) return false;
    uint8_t order = (uint8_t)walk->bytes.data[walk->facts.size++];
    if (order > 1)
        return fail_data(walk->error, "expected a WKB byte order, 0 or 1, found %u", order);
    walk->big_endian = order == 0;

    uint32_t code = take_u32(walk), iso = code & ~(EXTENDED_Z | EXTENDED_M | EXTENDED_SRID);
    if (iso >= 4000 || iso % 1000 == GEOMETRY_ANY || iso % 1000 >= GEOMETRY_TYPE_COUNT)
        return fail_data(walk->error, "WKB type %u is not one that spx reads", iso);
    part->type = iso % 1000;
    part->axes = iso / 1000 | (code & EXTENDED_Z ? AXES_Z : 0) | (code & EXTENDED_M ? AXES_M : 0);
    walk->facts.extended |= code != iso;
    if (code & EXTENDED_SRID) {
        if (!need(walk, sizeof(int32_t))) return false;
        int32_t srid = (int32_t)take_u32(walk);
        if (!part->parent) walk->facts.srid = MAX(srid, SRS_UNSTATED);
    }
    enum geometry_type judged =
        walk->takes_stray_curves ? GEOMETRY_KINDS[part->type].straightened : part->type;
    if (part->parent &&
        !(GEOMETRY_KINDS[part->parent->type].members & (1U << part->type | 1U << judged)))
        return fail_data(walk->error, "a %s cannot hold a %s",
                         GEOMETRY_KINDS[part->parent->type].name, GEOMETRY_KINDS[part->type].name);
    return true;
}

static bool take_vertices(struct walk *walk, const struct wkb_part *part, struct vertices *run) {
    *run = (struct vertices){
        .count = 1, .ordinates = axes_ordinates(part->axes), .big_endian = walk->big_endian};
    size_t vertex_size = run->ordinates * sizeof(double);
    if (!(part->type == GEOMETRY_POINT ? need(walk, vertex_size)
                                       : take_count(walk, vertex_size, &run->count)))
        return false;
    run->data = walk->bytes.data + walk->facts.size;
    walk->facts.size += run->count * vertex_size;
    if (part->type == GEOMETRY_POINT && isnan(vertex_ordinate(*run, 0, 0)) &&
        isnan(vertex_ordinate(*run, 0, 1)))
        run->count = 0;
    return true;
}

static bool visit_vertices(struct walk *walk, const struct wkb_part *part, size_t ring,
                           struct vertices run) {
    return !walk->visitor->vertices ||
           walk->visitor->vertices(walk->context, part, ring, run, walk->error);
}

static bool walk_part(struct walk *walk, const struct wkb_part *parent, size_t index,
                      size_t depth) {
    struct wkb_part part = {.index = index, .parent = parent};
    struct vertices run = {0};
    if (depth > LIMIT_GEOMETRY_DEPTH)
        return fail_data(walk->error, "collections are nested over %d deep", LIMIT_GEOMETRY_DEPTH);
    if (!take_header(walk, &part)) return false;

    bool has_members = GEOMETRY_KINDS[part.type].members,
         is_one_run = !has_members && part.type != GEOMETRY_POLYGON;
    if (!(is_one_run ? take_vertices(walk, &part, &run)
                     : take_count(walk, COUNT_SIZE, &part.count)))
        return false;
    if (is_one_run) part.count = run.count;

    if (walk->visitor->begin) walk->visitor->begin(walk->context, &part);
    if (is_one_run && !visit_vertices(walk, &part, 0, run)) return false;
    for (size_t i = 0; !is_one_run && i < part.count; i++)
        if (!(has_members
                  ? walk_part(walk, &part, i, depth + 1)
                  : take_vertices(walk, &part, &run) && visit_vertices(walk, &part, i, run)))
            return false;
    if (walk->visitor->end) walk->visitor->end(walk->context, &part);
    return true;
}

static bool walk_whole(struct walk walk, struct wkb_facts *facts) {
    bool ok = walk_part(&walk, NULL, 0, 0);
    if (facts) *facts = walk.facts;
    size_t extra = walk.bytes.size - walk.facts.size;
    return ok &&
           (facts || !extra ||
            fail_data(walk.error, "the WKB has %zu byte%s after its end", extra, plural(extra)));
}

bool wkb_walk(struct span bytes, const struct wkb_visitor *visitor, void *context,
              struct wkb_facts *facts, struct error *error) {
    return walk_whole(
        (struct walk){.bytes = bytes, .visitor = visitor, .context = context, .error = error},
        facts);
}

static void summarize_part(void *context, const struct wkb_part *part) {
    struct geometry_summary *summary = context;
    if (!part->parent) summary->type = part->type;
    summary->types |= 1U << part->type;
    summary->axes |= part->axes;
}

static bool summarize_vertices(void *context, const struct wkb_part *part, size_t ring,
                               struct vertices run, struct error *error) {
    struct geometry_summary *summary = context;
    double box[4];
    bool finite = true;
    (void)ring;
    box_clear(2, box);
    for (size_t i = 0; i < run.count; i++) {
        struct point point = vertex_point(run, i);
        finite &= isfinite(point.x) && isfinite(point.y);
        box_add_point(box, point);
    }
    box_extend(2, summary->box, box);
    if (part->type == GEOMETRY_ARCS) arcs_extend_box(run, summary->box);
    return finite || fail_data(error, "a coordinate is not a finite number");
}

static inline bool summarize(struct span wkb, bool takes_stray_curves,
                             struct geometry_summary *summary, struct error *error) {
    static const struct wkb_visitor SUMMARIZER = {summarize_part, summarize_vertices, NULL};
    const size_t plain_point_size = HEADER_SIZE + sizeof(struct point);
    *summary = (struct geometry_summary){0};
    box_clear(2, summary->box);

    if (wkb.size == plain_point_size && wkb.data[0] == 1 &&
        load_le32(wkb.data + 1) == GEOMETRY_POINT) {
        struct point point =
            vertex_point((struct vertices){wkb.data + HEADER_SIZE, 1, 2, false}, 0);
        if (isfinite(point.x) && isfinite(point.y)) {
            *summary = (struct geometry_summary){
                GEOMETRY_POINT, 0, 1U << GEOMETRY_POINT, {point.x, point.x, point.y, point.y}};
            return true;
        }
    }
    return walk_whole((struct walk){.bytes = wkb,
                                    .takes_stray_curves = takes_stray_curves,
                                    .visitor = &SUMMARIZER,
                                    .context = summary,
                                    .error = error},
                      NULL);
}

bool wkb_summarize(struct span wkb, struct geometry_summary *summary, struct error *error) {
    return summarize(wkb, false, summary, error);
}

bool wkb_locate(struct span wkb, struct geometry_summary *summary, struct error *error) {
    return summarize(wkb, true, summary, error);
}
