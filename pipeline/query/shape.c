#include "pipeline/query/shape.h"

#include <float.h>
#include <stdio.h>

#include "formats/geometry/wkb.h"
#include "formats/geopoly/glance.h"
#include "formats/geopoly/overlap.h"

void judge_release(struct judge *judge) {
    geos_release(&judge->geos);
    buffer_release(&judge->room);
}

void shape_clear(struct shape *shape, const struct judge *judge) {
    geos_free_prepared(&judge->geos, shape->prepared);
    geos_free(&judge->geos, shape->exact);
    shape->prepared = NULL;
    shape->exact = NULL;
    chart_release(&shape->chart);
    shape->has_region = shape->is_float32 = shape->is_in_parts = false;
    builder_clear(&shape->geometry);
}

void shape_release(struct shape *shape, const struct judge *judge) {
    shape_clear(shape, judge);
    buffer_release(&shape->geometry.wkb);
    buffer_release(&shape->region.edges);
    buffer_release(&shape->values);
}

bool shape_read(struct shape *shape, const struct judge *judge,
                const struct feature_cursor *feature, struct error *error) {
    const struct feature_table *table = feature->table;
    double box[BOX_MAX_BOUNDS];
    bool has_box = false;
    shape_clear(shape, judge);
    shape->row = feature->row;
    shape->key = feature->values[0].integer;
    if (!(table->form == FORM_GEOMETRY
              ? feature_geometry(table, feature->values, &shape->geometry, error)
              : feature_box(table, feature->values, box, &has_box, error)))
        return builder_clear(&shape->geometry), false;
    if (has_box && table->dimensions == 2) builder_box(&shape->geometry, box);
    shape->is_float32 = table->layer->index.is_geopoly;
    shape->is_in_parts = shape->is_float32 && shape->geometry.summary.type == GEOMETRY_MULTIPOLYGON;
    return buffer_check(&shape->geometry.wkb, error);
}

static bool round_vertices(void *context, double *vertices, size_t count, size_t ordinates,
                           struct error *error) {
    (void)context, (void)error;
    for (double *at = vertices; at < vertices + count * ordinates; at += ordinates) {
        struct point point = point_to_float(
            (struct point){MAX(MIN(at[0], FLT_MAX), -FLT_MAX), MAX(MIN(at[1], FLT_MAX), -FLT_MAX)});
        at[0] = point.x, at[1] = point.y;
    }
    return true;
}

/* Polygons are rounded as geopoly itself would round them, so that one equals what was stored of
 * it. */
bool shape_copy(struct shape *shape, const struct judge *judge,
                const struct geometry_builder *geometry, const struct layer *layer,
                struct error *error) {
    const unsigned polygons = 1U << GEOMETRY_POLYGON | 1U << GEOMETRY_MULTIPOLYGON;
    struct span wkb = buffer_span(&geometry->wkb);
    shape_clear(shape, judge);
    shape->is_float32 = layer->index.is_geopoly && !(geometry->summary.types & ~polygons);
    return shape->is_float32 ? wkb_read_moved(wkb, &(struct vertex_mover){round_vertices, NULL},
                                              &shape->geometry, error)
                             : wkb_read(wkb, &shape->geometry, error);
}

bool shape_make_exact(struct shape *shape, struct judge *judge, struct error *error) {
    struct geos *geos = &judge->geos;
    if (shape->exact) return true;
    if (!geos_read(geos, buffer_span(&shape->geometry.wkb), &shape->exact, error)) return false;
    /* GEOS takes the borders between members that overlap for borders of the whole. */
    if (!shape->is_in_parts && shape->geometry.summary.type != GEOMETRY_COLLECTION) return true;
    GEOSGeometry *parts = shape->exact;
    if (!(shape->exact = GEOSUnaryUnion_r(geos->handle, parts)))
        shape->exact = geos_mend(geos, parts);
    geos_free(geos, parts);
    return shape->exact || fail_geos(geos, error);
}

bool shape_prepare(struct shape *shape, struct judge *judge, struct error *error) {
    return shape->prepared ||
           (shape_make_exact(shape, judge, error) &&
            ((shape->prepared = GEOSPrepare_r(judge->geos.handle, shape->exact)) ||
             fail_geos(&judge->geos, error)));
}

/* A shape whose parts overlap gets none, and is left to GEOS, which can form their union. */
static bool make_region(struct shape *shape, struct judge *judge, struct error *error) {
    struct span wkb = buffer_span(&shape->geometry.wkb);
    bool overlap = false;
    if (shape->has_region) return true;
    if (shape->is_in_parts && !parts_overlap(wkb, &overlap, error)) return false;
    if (overlap) return shape->is_float32 = false, true;
    region_clear(&shape->region);
    return shape->has_region = region_add_wkb(&shape->region, wkb, &judge->room, error) &&
                               region_seal(&shape->region, error);
}

static struct standing standing_of_areas(enum relation relation) {
    return (struct standing){relation, relation == RELATION_WITHIN || relation == RELATION_EQUALS};
}

static bool is_area(const struct shape *shape) {
    return shape->geometry.summary.type == GEOMETRY_POLYGON ||
           shape->geometry.summary.type == GEOMETRY_MULTIPOLYGON;
}

/* The prepared tests settle most cases without the whole matrix. Where one fails, that decides. */
static bool relate_by_geos(struct shape *shape, struct shape *other, struct judge *judge,
                           struct standing *standing, struct error *error) {
    if (!shape_make_exact(shape, judge, error) || !shape_prepare(other, judge, error)) return false;

    GEOSContextHandle_t handle = judge->geos.handle;
    if (GEOSPreparedIntersects_r(handle, other->prepared, shape->exact) == 0) return true;
    if (is_area(other) && box_encloses(2, shape_box(other), shape_box(shape)) &&
        GEOSPreparedContainsProperly_r(handle, other->prepared, shape->exact) == 1)
        return *standing = (struct standing){RELATION_WITHIN, true}, true;

    struct matrix matrix;
    if (!geos_relate(&judge->geos, shape->exact, other->exact, &matrix, error)) return false;
    *standing = (struct standing){matrix_relation(matrix), matrix_is_covered(matrix)};
    return true;
}

bool shape_relate(struct shape *shape, struct shape *other, struct judge *judge,
                  struct standing *standing, struct error *error) {
    enum relation relation;
    *standing = (struct standing){RELATION_APART, false};
    if (!box_meets(2, shape_box(shape), shape_box(other))) return true;
    if (shape->is_float32 && other->is_float32 &&
        !(make_region(shape, judge, error) && make_region(other, judge, error)))
        return false;
    if (shape->has_region && other->has_region)
        relation = region_relate(&shape->region, &other->region, &judge->room);
    else if (!relate_at_a_glance(buffer_span(&shape->geometry.wkb),
                                 buffer_span(&other->geometry.wkb), &relation))
        return relate_by_geos(shape, other, judge, standing, error);
    *standing = standing_of_areas(relation);
    return buffer_check(&judge->room, error);
}

bool shape_holds(const struct predicate *predicate, struct shape *shape, struct shape *other,
                 struct judge *judge, bool *holds, struct error *error) {
    *holds = predicate_when_apart(predicate);
    if (shape_is_empty(shape) || shape_is_empty(other) ||
        predicate_by_boxes(predicate, shape_box(shape), shape_box(other), holds))
        return true;
    enum ground ground = shape_survey(other, shape_box(shape));
    if (ground == GROUND_INSIDE) *holds = predicate->when_deep_inside;
    return ground != GROUND_MIXED ||
           (shape_prepare(other, judge, error) && shape_make_exact(shape, judge, error) &&
            predicate_test(predicate, &judge->geos, shape->exact, other->exact, other->prepared,
                           holds, error));
}

static bool take_first_vertex(void *context, const struct wkb_part *part, size_t ring,
                              struct vertices run, struct error *error) {
    struct point *place = context;
    (void)part, (void)ring, (void)error;
    if (run.count && isnan(place->x)) *place = vertex_point(run, 0);
    return true;
}

static bool explain(const struct shape *shape, const char *reason, struct invalidity *invalidity,
                    struct error *error) {
    *invalidity = (struct invalidity){.place = {NAN, NAN}};
    snprintf(invalidity->reason, sizeof invalidity->reason, "%.*s",
             (int)sizeof invalidity->reason - 1, reason);
    return wkb_walk(buffer_span(&shape->geometry.wkb),
                    &(struct wkb_visitor){.vertices = take_first_vertex}, &invalidity->place, NULL,
                    error);
}

bool shape_validate(struct shape *shape, struct judge *judge, struct invalidity *invalidity,
                    struct error *error) {
    struct geos *geos = &judge->geos;
    unsigned oddities = shape->geometry.oddities;
    GEOSGeometry *whole;
    if (oddities & ODDITY_OPEN_RING) return explain(shape, "Ring is not closed", invalidity, error);
    if (oddities & ODDITY_TOO_FEW)
        return explain(shape, "Too few points in geometry component", invalidity, error);

    bool ok = geos_read(geos, buffer_span(&shape->geometry.wkb), &whole, error);
    int count = ok && shape->is_in_parts ? GEOSGetNumGeometries_r(geos->handle, whole) : 1;
    invalidity->reason[0] = '\0';
    for (int i = 0; ok && i < count && !invalidity->reason[0]; i++)
        ok = geos_validate(geos,
                           shape->is_in_parts ? GEOSGetGeometryN_r(geos->handle, whole, i) : whole,
                           invalidity, error);
    geos_free(geos, whole);
    return ok || (error->kind == ERROR_DATA && explain(shape, error->message, invalidity, error));
}
