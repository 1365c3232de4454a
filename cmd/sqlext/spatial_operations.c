/* New geometries from old. */
#include <stdlib.h>

#include "cmd/sqlext/spatial.h"
#include "formats/geometry/overlay.h"

static bool overlay(struct call *call, struct error *error) {
    struct figure *a = call->arguments[0].figure, *b = call->arguments[1].figure;
    return figure_make_mended(a, error) && figure_make_mended(b, error) &&
           give_made(call, overlay_of((enum overlay)call->variant, call->geos, a->exact, b->exact),
                     error);
}

struct group {
    struct buffer members; /* pointers to their geometries */
    int32_t srid;
    bool has_failed;
};

static bool add_member(struct call *call, struct group *group, struct error *error) {
    GEOSGeometry *member;
    if (!geometry_of_value(call->arguments[0].value, call->builder, error)) return false;
    if (!group->members.size) group->srid = call->builder->srid;
    if (!srid_combine(&group->srid, call->builder->srid, error) ||
        !geos_read(call->geos, buffer_span(&call->builder->wkb), &member, error))
        return false;
    bool ok = geos_mend_if_invalid(call->geos, &member, error);
    if (ok) buffer_put(&group->members, (void *)&member, sizeof(GEOSGeometry *));
    if (ok && buffer_check(&group->members, error)) return true;
    geos_free(call->geos, member);
    return false;
}

static bool union_step(struct call *call, struct error *error) {
    struct group *group = sqlite3_aggregate_context(call->context, sizeof *group);
    if (!group) return fail_memory(error);
    group->has_failed = !add_member(call, group, error);
    return !group->has_failed;
}

/* Uniting all at once, neighbours first, is far quicker than adding one row at a time. SQLite calls
 * this after a failure too. */
static bool union_finish(struct call *call, struct error *error) {
    struct group *group = sqlite3_aggregate_context(call->context, 0);
    if (!group) return true;
    GEOSGeometry **members = (void *)group->members.data;
    size_t count = group->members.size / sizeof(GEOSGeometry *);
    call->srid = group->srid;
    for (size_t i = 0; group->has_failed && i < count; i++) geos_free(call->geos, members[i]);
    bool ok =
        group->has_failed || give_made(call, overlay_unite(call->geos, members, count), error);
    buffer_release(&group->members);
    return ok;
}

/* GEOS squares coordinates, and its buffer crashes on what an overflow leaves. */
static bool check_reach(const struct figure *figure, double distance, struct error *error) {
    const double limit = 1e150;
    double largest = 0;
    for (size_t i = 0; i < 4 && !figure_is_empty(figure); i++)
        largest = MAX(largest, fabs(figure_box(figure)[i]));
    return largest + fabs(distance) <= limit || fail_data(error, "it would reach past %g", limit);
}

static bool buffer(struct call *call, struct error *error) {
    enum { USUAL_SEGMENTS = 8, MOST_SEGMENTS = 1000 };
    struct figure *figure = call->arguments[0].figure;
    int segments = call->count > 2 ? call->arguments[2].integer : USUAL_SEGMENTS;
    if (segments < 1 || segments > MOST_SEGMENTS)
        return fail_data(error, "a quarter circle has 1 to %d segments, not %d", MOST_SEGMENTS,
                         segments);
    return check_reach(figure, call->arguments[1].number, error) &&
           figure_make_merged(figure, error) &&
           give_made(
               call,
               GEOSBuffer_r(call->geos->handle, figure->exact, call->arguments[1].number, segments),
               error);
}

static bool envelope(struct call *call, struct error *error) {
    const struct figure *figure = call->arguments[0].figure;
    if (figure_is_empty(figure)) return give_geometry(call, &figure->geometry, error);
    builder_box(call->builder, figure_box(figure));
    return give_geometry(call, call->builder, error);
}

static bool centroid(struct call *call, struct error *error) {
    struct figure *figure = call->arguments[0].figure;
    return figure_make_exact(figure, error) &&
           give_made(call, GEOSGetCentroid_r(call->geos->handle, figure->exact), error);
}

/* A valid geometry does not pass through GEOS, which would lose its arcs and its measures. */
static bool make_valid(struct call *call, struct error *error) {
    struct figure *figure = call->arguments[0].figure;
    if (!figure_make_exact(figure, error)) return false;
    return geos_is_valid(call->geos, figure->exact)
               ? give_geometry(call, &figure->geometry, error)
               : give_made(call, GEOSMakeValid_r(call->geos->handle, figure->exact), error);
}

int register_spatial_operations(sqlite3 *db) {
    static const struct spatial_function FUNCTIONS[] = {
        {"ST_Intersection", "gg", .run = overlay, .variant = OVERLAY_INTERSECTION},
        {"ST_Union", "gg", .run = overlay, .variant = OVERLAY_UNION},
        {"ST_Difference", "gg", .run = overlay, .variant = OVERLAY_DIFFERENCE},
        {"ST_SymDifference", "gg", .run = overlay, .variant = OVERLAY_SYM_DIFFERENCE},
        {"ST_Union", "v", .run = union_step, .finish = union_finish},
        {"ST_Buffer", "gn?i", .run = buffer},
        {"ST_Envelope", "g", .run = envelope},
        {"ST_Centroid", "g", .run = centroid},
        {"ST_MakeValid", "g", .run = make_valid},
    };
    return register_spatial(db, FUNCTIONS, COUNT_OF(FUNCTIONS));
}
