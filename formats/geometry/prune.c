#include "formats/geometry/prune.h"

#include "formats/geometry/wkb.h"

static void spot_member(void *context, const struct wkb_part *part) {
    *(bool *)context |= part->parent && !part->count;
}

static bool spot_ring(void *context, const struct wkb_part *part, size_t ring, struct vertices run,
                      struct error *error) {
    (void)ring, (void)error;
    *(bool *)context |= part->type == GEOMETRY_POLYGON && !run.count;
    return true;
}

bool wkb_has_empty_parts(struct span wkb) {
    static const struct wkb_visitor SPOTTER = {spot_member, spot_ring, NULL};
    struct error ignored;
    bool found = false;
    return wkb_walk(wkb, &SPOTTER, &found, NULL, &ignored) && found;
}

/* A part is written as it comes, and taken back if nothing in it was kept. */
struct pruning {
    struct geometry_builder *builder;
    struct open_part {
        size_t start, opened, kept;
    } parts[LIMIT_GEOMETRY_DEPTH + 1];
    size_t depth;
};

static void begin_part(void *context, const struct wkb_part *part) {
    struct pruning *pruning = context;
    struct open_part *open = &pruning->parts[pruning->depth++];
    *open = (struct open_part){.start = pruning->builder->wkb.size};
    builder_begin(pruning->builder, part->type);
    if (part->type != GEOMETRY_POINT) open->opened = builder_open(pruning->builder);
}

static bool keep_vertices(void *context, const struct wkb_part *part, size_t ring,
                          struct vertices run, struct error *error) {
    struct pruning *pruning = context;
    struct open_part *open = &pruning->parts[pruning->depth - 1];
    if (!run.count) return true;
    if (ring && !open->kept) return fail_data(error, "a polygon has a hole, but no outer ring");
    if (part->type == GEOMETRY_POLYGON)
        buffer_put_le32(&pruning->builder->wkb, (uint32_t)run.count);
    open->kept += part->type == GEOMETRY_POLYGON ? 1 : run.count;
    for (size_t i = 0; i < run.count; i++) {
        double ordinates[4] = {0};
        for (size_t k = 0; k < run.ordinates; k++) ordinates[k] = vertex_ordinate(run, i, k);
        builder_vertex(pruning->builder, ordinates, part->axes);
    }
    return true;
}

static void end_part(void *context, const struct wkb_part *part) {
    struct pruning *pruning = context;
    struct open_part *open = &pruning->parts[--pruning->depth];
    if (part->type != GEOMETRY_POINT)
        builder_close(pruning->builder, open->opened, open->kept);
    else if (!open->kept)
        builder_no_vertex(pruning->builder);
    if (!part->parent) return;
    if (open->kept)
        open[-1].kept++;
    else
        pruning->builder->wkb.size = open->start;
}

bool wkb_prune(struct span wkb, struct geometry_builder *builder, struct error *error) {
    static const struct wkb_visitor PRUNER = {begin_part, keep_vertices, end_part};
    struct geometry_summary summary;
    if (!wkb_summarize(wkb, &summary, error)) return false;
    builder->summary.axes = summary.axes;
    return wkb_walk(wkb, &PRUNER, &(struct pruning){.builder = builder}, NULL, error) &&
           buffer_check(&builder->wkb, error);
}
