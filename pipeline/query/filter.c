#include "pipeline/query/filter.h"

static double area_of(const struct search_windows *windows) {
    const double *box = windows->boxes[0];
    return box_is_empty(box) ? 0 : (box[MAX_X] - box[MIN_X]) * (box[MAX_Y] - box[MIN_Y]);
}

struct search_windows filter_windows(const struct filter *filter) {
    struct search_windows smallest = filter->range;
    for (size_t i = 0; i < PREDICATE_COUNT; i++) {
        struct search_windows windows = search_window(filter->shapes[i].summary.box);
        if (filter->options->shapes[i] && i != PREDICATE_DISJOINT &&
            (!smallest.count || area_of(&windows) < area_of(&smallest)))
            smallest = windows;
    }
    return smallest;
}

bool filter_fail_at(const struct feature_cursor *feature, struct error *error) {
    return error->kind == ERROR_DATA &&
           fail_at(error, "%s: table '%s', id %lld", feature->rows.database->name,
                   feature->table->layer->name, (long long)feature->values[0].integer);
}

/* Makes the inspector's window of a box, less what is far from the feature in hand: a box may have
 * no end. */
static bool make_window(struct inspector *inspector, const double *box, struct error *error) {
    const double *own = shape_box(&inspector->feature);
    double near[4];
    for (size_t i = 0; i < 4; i++)
        near[i] = isfinite(box[i]) ? box[i] : own[i] + (i % 2 ? 1 : -1) * (1 + fabs(own[i]) / 1024);
    if (inspector->window.geometry.wkb.size &&
        box_encloses(2, near, shape_box(&inspector->window)) &&
        box_encloses(2, shape_box(&inspector->window), near))
        return true;
    shape_clear(&inspector->window, &inspector->judge);
    builder_box(&inspector->window.geometry, near);
    return buffer_check(&inspector->window.geometry.wkb, error);
}

static bool test_range(const struct filter *filter, struct inspector *inspector, bool *passes,
                       struct error *error) {
    const struct feature_table *table = &filter->source.table;
    *passes = !filter->range.count;
    for (size_t i = 0; i < filter->range.count && inspector->has_box && !*passes; i++) {
        const double *box = filter->range.boxes[i];
        *passes = box_meets(table->dimensions, box, inspector->box);
        if (*passes && table->form == FORM_GEOMETRY && !box_encloses(2, box, inspector->box) &&
            !(make_window(inspector, box, error) &&
              shape_holds(&PREDICATES[PREDICATE_INTERSECTS], &inspector->feature,
                          &inspector->window, &inspector->judge, passes, error)))
            return false;
    }
    return true;
}

static bool take_in_hand(struct inspector *inspector, const struct feature_cursor *feature,
                         struct error *error) {
    const struct feature_table *table = feature->table;
    if (!shape_read(&inspector->feature, &inspector->judge, feature, error)) return false;
    if (table->form != FORM_GEOMETRY)
        return feature_box(table, feature->values, inspector->box, &inspector->has_box, error);
    memcpy(inspector->box, shape_box(&inspector->feature), 4 * sizeof(double));
    inspector->has_box = !shape_is_empty(&inspector->feature);
    return true;
}

bool filter_test(const struct filter *filter, struct inspector *inspector,
                 const struct feature_cursor *feature, bool *passes, struct error *error) {
    bool ok =
        take_in_hand(inspector, feature, error) && test_range(filter, inspector, passes, error);
    for (size_t i = 0; ok && *passes && i < PREDICATE_COUNT; i++) {
        if (!filter->options->shapes[i]) continue;
        *passes = inspector->feature.geometry.wkb.size > 0;
        ok = !*passes || shape_holds(&PREDICATES[i], &inspector->feature, &inspector->shapes[i],
                                     &inspector->judge, passes, error);
    }
    return ok || filter_fail_at(feature, error);
}

/* Replaces `*geometry` with what it has in common with another. */
static bool intersect(const struct geos *geos, GEOSGeometry **geometry, const GEOSGeometry *other,
                      struct error *error) {
    GEOSGeometry *common = GEOSIntersection_r(geos->handle, *geometry, other);
    if (!common) {
        GEOSGeometry *mended = geos_mend(geos, *geometry);
        if (mended) common = GEOSIntersection_r(geos->handle, mended, other);
        geos_free(geos, mended);
    }
    geos_free(geos, *geometry);
    *geometry = common;
    return common || fail_geos(geos, error);
}

/* The windows of the range that the feature in hand meets, as one geometry. */
static bool unite_windows(const struct filter *filter, struct inspector *inspector,
                          GEOSGeometry **united, struct error *error) {
    const struct geos *geos = &inspector->judge.geos;
    for (size_t i = 0; i < filter->range.count; i++) {
        if (!box_meets(2, filter->range.boxes[i], inspector->box)) continue;
        if (!make_window(inspector, filter->range.boxes[i], error) ||
            !shape_make_exact(&inspector->window, &inspector->judge, error))
            return false;
        GEOSGeometry *before = *united;
        *united = before ? GEOSUnion_r(geos->handle, before, inspector->window.exact)
                         : GEOSGeom_clone_r(geos->handle, inspector->window.exact);
        geos_free(geos, before);
        if (!*united) return fail_geos(geos, error);
    }
    return true;
}

/* Sets `*cut` to the feature in hand before the first cut is made. */
static bool cut_to(struct inspector *inspector, const GEOSGeometry *outline, GEOSGeometry **cut,
                   struct error *error) {
    const struct geos *geos = &inspector->judge.geos;
    return (*cut || (shape_make_exact(&inspector->feature, &inspector->judge, error) &&
                     ((*cut = GEOSGeom_clone_r(geos->handle, inspector->feature.exact)) ||
                      fail_geos(geos, error)))) &&
           intersect(geos, cut, outline, error);
}

/* Leaves `*cut` NULL if all of the feature is inside, which then keeps its very bytes. */
static bool clip(const struct filter *filter, struct inspector *inspector, GEOSGeometry **cut,
                 struct error *error) {
    bool is_inside = !filter->range.count;
    for (size_t i = 0; i < filter->range.count; i++)
        is_inside |= box_encloses(2, filter->range.boxes[i], inspector->box);
    GEOSGeometry *windows = NULL;
    bool ok = is_inside || (unite_windows(filter, inspector, &windows, error) &&
                            cut_to(inspector, windows, cut, error));
    geos_free(&inspector->judge.geos, windows);
    for (size_t i = 0; ok && i < PREDICATE_COUNT; i++) {
        struct shape *outline = &inspector->shapes[i];
        if (!filter->options->shapes[i] || i == PREDICATE_DISJOINT) continue;
        ok = shape_holds(&PREDICATES[PREDICATE_COVERED_BY], &inspector->feature, outline,
                         &inspector->judge, &is_inside, error) &&
             (is_inside || (shape_make_exact(outline, &inspector->judge, error) &&
                            cut_to(inspector, outline->exact, cut, error)));
    }
    return ok;
}

bool filter_emit(const struct filter *filter, struct inspector *inspector,
                 const struct sql_value *values, struct results *results, struct item batch,
                 struct error *error) {
    struct result result = {values, &inspector->feature.geometry,
                            inspector->has_box ? inspector->box : NULL};
    GEOSGeometry *cut = NULL;
    bool ok = !filter->options->clip || clip(filter, inspector, &cut, error);
    if (ok && cut) {
        builder_clear(&inspector->clipped);
        inspector->simplified += result.geometry->summary.axes & AXES_M ||
                                 result.geometry->summary.types & GEOMETRY_CURVED_TYPES;
        result = (struct result){values, &inspector->clipped, NULL};
        ok = geos_write(&inspector->judge.geos, cut, &inspector->clipped, error);
    }
    geos_free(&inspector->judge.geos, cut);
    if (!ok)
        return error->kind == ERROR_DATA &&
               fail_at(error, "cannot clip id %lld", (long long)values[0].integer);
    return results_put(results, batch, &result, error);
}
