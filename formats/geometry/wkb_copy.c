/* WKB into a builder: as it is, with its vertices moved, or with its arcs straightened. */
#include "formats/geometry/arc.h"
#include "formats/geometry/wkb.h"

enum { MOVED_AT_ONCE = 256 };

/* The chord of this angle strays from its arc by 0.06% of the radius. */
#define STRAIGHT_STEP (4 * M_PI / 180)

struct copy {
    struct geometry_builder *builder;
    const struct vertex_mover *mover;
    bool axes_differ; /* among the parts, even empty ones */

    /* Of the line or ring being straightened. */
    size_t opened, count;
    struct point last;
};

static void read_vertex(struct vertices run, size_t index, double *ordinates) {
    size_t size = run.ordinates * sizeof(double);
    memcpy(ordinates, run.data + index * size, size);
    for (size_t i = 0; run.big_endian && i < run.ordinates; i++)
        ordinates[i] = vertex_ordinate(run, index, i);
}

/* An M may be NaN, which is how shapefiles and PostGIS say that there is no measure. */
static bool put_vertex(struct geometry_builder *builder, const double *ordinates, unsigned axes,
                       struct error *error) {
    for (size_t i = 0; i < axes_ordinates(axes); i++)
        if (i < axes_ordinates(axes & AXES_Z) ? !isfinite(ordinates[i]) : isinf(ordinates[i]))
            return fail_data(error, "a coordinate is not a finite number");
    builder_vertex(builder, ordinates, axes);
    return true;
}

static bool has_count(enum geometry_type type) {
    return type == GEOMETRY_POLYGON || GEOMETRY_KINDS[type].members;
}

static void copy_part(void *context, const struct wkb_part *part) {
    struct copy *copy = context;
    struct geometry_builder *builder = copy->builder;
    builder_admit(builder, part->axes);
    if (!part->parent) builder_widen(builder);
    copy->axes_differ |= part->axes != builder->summary.axes;
    builder_begin(builder, part->type);
    if (has_count(part->type)) buffer_put_le32(&builder->wkb, (uint32_t)part->count);
}

static bool copy_vertices(void *context, const struct wkb_part *part, size_t ring,
                          struct vertices run, struct error *error) {
    const struct copy *copy = context;
    struct geometry_builder *builder = copy->builder;
    size_t opened = part->type == GEOMETRY_POINT ? 0 : builder_open(builder);
    (void)ring;
    for (size_t first = 0; first < run.count; first += MOVED_AT_ONCE) {
        double vertices[MOVED_AT_ONCE * 4];
        size_t count = MIN(run.count - first, MOVED_AT_ONCE);
        for (size_t i = 0; i < count; i++)
            read_vertex(run, first + i, vertices + i * run.ordinates);
        if (copy->mover &&
            !copy->mover->move(copy->mover->context, vertices, count, run.ordinates, error))
            return false;
        for (size_t i = 0; i < count; i++)
            if (!put_vertex(builder, vertices + i * run.ordinates, part->axes, error)) return false;
    }
    if (part->type != GEOMETRY_POINT)
        builder_close_vertices(builder, part->type, opened, run.count);
    else if (!run.count)
        builder_no_vertex(builder);
    return true;
}

/* Goes round again if a member turns out to have more axes than the whole. */
static bool run_copy(struct span wkb, const struct wkb_visitor *visitor, struct copy *copy,
                     struct wkb_facts *facts, struct error *error) {
    do
        if (!wkb_walk(wkb, visitor, copy, facts, error)) return false;
    while (builder_widen(copy->builder));
    if (facts->size < wkb.size)
        return fail_data(error, "the WKB is followed by other bytes, from offset %zu", facts->size);
    if (facts->srid) copy->builder->srid = facts->srid;
    return buffer_check(&copy->builder->wkb, error);
}

bool wkb_read_moved(struct span wkb, const struct vertex_mover *mover,
                    struct geometry_builder *builder, struct error *error) {
    static const struct wkb_visitor COPIER = {copy_part, copy_vertices, NULL};
    struct wkb_facts facts;
    struct copy copy = {.builder = builder, .mover = mover};
    if (!run_copy(wkb, &COPIER, &copy, &facts, error)) return false;
    if (builder->summary.types & GEOMETRY_CURVED_TYPES && !mover && !facts.extended &&
        !builder->oddities && !copy.axes_differ) {
        builder->wkb.size = 0;
        buffer_put_span(&builder->wkb, wkb);
    }
    return buffer_check(&builder->wkb, error);
}

/* The commonest geometry of all needs no walk. False for any other. */
static bool read_plain_point(struct span wkb, struct geometry_builder *builder) {
    static const char HEADER[] = {1, GEOMETRY_POINT, 0, 0, 0};
    if (wkb.size != sizeof HEADER + 2 * sizeof(double) ||
        memcmp(wkb.data, HEADER, sizeof HEADER) != 0)
        return false;
    const char *vertex = wkb.data + sizeof HEADER;
    double ordinates[4] = {double_from_bits(load_le64(vertex)),
                           double_from_bits(load_le64(vertex + sizeof(double)))};
    if (!isfinite(ordinates[0]) || !isfinite(ordinates[1])) return false;
    builder_point(builder, ordinates, 0);
    return true;
}

bool wkb_read(struct span wkb, struct geometry_builder *builder, struct error *error) {
    if (read_plain_point(wkb, builder)) return buffer_check(&builder->wkb, error);
    return wkb_read_moved(wkb, NULL, builder, error);
}

static bool is_within(const struct wkb_part *part, enum geometry_type type) {
    return part->parent && part->parent->type == type;
}

/* Whether the part becomes a line or a ring of its own. */
static bool is_whole_curve(const struct wkb_part *part) {
    return GEOMETRY_KINDS[part->type].straightened == GEOMETRY_LINE &&
           !is_within(part, GEOMETRY_COMPOUND_CURVE);
}

static void straighten_begin(void *context, const struct wkb_part *part) {
    struct copy *copy = context;
    struct wkb_part straight = *part;
    straight.type = GEOMETRY_KINDS[part->type].straightened;
    if (!is_within(part, GEOMETRY_COMPOUND_CURVE) && !is_within(part, GEOMETRY_CURVE_POLYGON))
        copy_part(copy, &straight);
    if (is_whole_curve(part)) copy->opened = builder_open(copy->builder), copy->count = 0;
}

/* The difference of two finite numbers may overflow. */
static double part_way(double from, double to, double share) {
    return isinf(to - from) ? from * (1 - share) + to * share : from + (to - from) * share;
}

/* Puts the vertices between `from` and the next, which lie on `arc`. Z and M change evenly. */
static void put_arc_steps(struct copy *copy, const struct arc *arc, struct vertices run,
                          size_t from, unsigned axes) {
    double a[4], b[4], step[4], direction = arc->sweep > 0 ? 1 : -1;
    read_vertex(run, from, a);
    read_vertex(run, from + 1, b);
    double start = atan2(a[1] - arc->centre.y, a[0] - arc->centre.x);
    double end = atan2(b[1] - arc->centre.y, b[0] - arc->centre.x);
    double sweep = fmod(direction * (end - start) + 2 * M_PI, 2 * M_PI);
    int steps = (int)ceil(sweep / STRAIGHT_STEP);
    for (int i = 1; i < steps; i++, copy->count++) {
        double share = (double)i / steps, angle = start + direction * sweep * share;
        step[0] = arc->centre.x + arc->radius * cos(angle);
        step[1] = arc->centre.y + arc->radius * sin(angle);
        for (size_t k = 2; k < run.ordinates; k++) step[k] = part_way(a[k], b[k], share);
        builder_vertex(copy->builder, step, axes);
    }
}

static bool straighten_vertices(void *context, const struct wkb_part *part, size_t ring,
                                struct vertices run, struct error *error) {
    struct copy *copy = context;
    if (part->type != GEOMETRY_LINE && part->type != GEOMETRY_ARCS)
        return copy_vertices(copy, part, ring, run, error);
    builder_admit(copy->builder, part->axes);

    /* A section of a compound curve should start on the vertex where the last one ended. */
    bool is_joined = copy->count && run.count && point_equals(copy->last, vertex_point(run, 0));
    if (run.count) copy->last = vertex_point(run, run.count - 1);
    for (size_t i = is_joined; i < run.count; i++, copy->count++) {
        double ordinates[4];
        struct arc arc;
        size_t arc_start = (i - 1) / 2 * 2;
        read_vertex(run, i, ordinates);
        if (part->type == GEOMETRY_ARCS && i && arc_start + 2 < run.count &&
            arc_at(run, arc_start, &arc))
            put_arc_steps(copy, &arc, run, i - 1, part->axes);
        if (!put_vertex(copy->builder, ordinates, part->axes, error)) return false;
    }
    return true;
}

static void straighten_end(void *context, const struct wkb_part *part) {
    const struct copy *copy = context;
    if (is_whole_curve(part))
        builder_close_vertices(copy->builder,
                               is_within(part, GEOMETRY_CURVE_POLYGON) ? GEOMETRY_POLYGON
                                                                       : GEOMETRY_LINE,
                               copy->opened, copy->count);
}

bool wkb_straighten(struct span wkb, struct geometry_builder *builder, struct error *error) {
    static const struct wkb_visitor STRAIGHTENER = {straighten_begin, straighten_vertices,
                                                    straighten_end};
    struct wkb_facts facts;
    return run_copy(wkb, &STRAIGHTENER, &(struct copy){.builder = builder}, &facts, error);
}
