/* circle(), shape() and nearest(), for the MATCH operator of an R*Tree. They see only boxes. */
#include <dlfcn.h>
#include <float.h>
#include <stdlib.h>

#include "cmd/sqlext/spatial.h"

/* What one search knows of its arguments. */
struct search {
    bool has_null;
    double numbers[3];
    struct geos geos;
    struct geometry_builder shape, cell;
    GEOSGeometry *exact;
    const GEOSPreparedGeometry *prepared;
};

struct match {
    const char *name;
    int argument_count;
    bool (*start)(struct search *search, sqlite3_rtree_query_info *query, struct error *error);
    bool (*judge)(struct search *search, sqlite3_rtree_query_info *query, struct error *error);
};

static void free_search(void *held) {
    struct search *search = held;
    geos_free_prepared(&search->geos, search->prepared);
    geos_free(&search->geos, search->exact);
    geos_release(&search->geos);
    buffer_release(&search->shape.wkb);
    buffer_release(&search->cell.wkb);
    free(search);
}

static bool take_numbers(struct search *search, sqlite3_rtree_query_info *query,
                         struct error *error) {
    for (int i = 0; i < query->nParam; i++)
        if (!number_of_value(query->apSqlParam[i], &search->numbers[i], error))
            return fail_at(error, "argument %d", i + 1);
    return true;
}

static double distance_to(const struct search *search, const double *box) {
    double x = search->numbers[0], y = search->numbers[1];
    return hypot(MAX(MAX(box[MIN_X] - x, x - box[MAX_X]), 0),
                 MAX(MAX(box[MIN_Y] - y, y - box[MAX_Y]), 0));
}

/* The margin is for an exact test that rounds the other way. */
static bool judge_by_circle(struct search *search, sqlite3_rtree_query_info *query,
                            struct error *error) {
    (void)error;
    if (distance_to(search, query->aCoord) <= search->numbers[2] * (1 + 8 * DBL_EPSILON))
        query->eWithin = PARTLY_WITHIN;
    return true;
}

static bool judge_by_distance(struct search *search, sqlite3_rtree_query_info *query,
                              struct error *error) {
    (void)error;
    query->eWithin = PARTLY_WITHIN;
    query->rScore = distance_to(search, query->aCoord);
    return true;
}

static bool take_shape(struct search *search, sqlite3_rtree_query_info *query,
                       struct error *error) {
    struct geos *geos = &search->geos;
    return geometry_of_value(query->apSqlParam[0], &search->shape, error) &&
           geos_read_merged(geos, buffer_span(&search->shape.wkb), &search->exact, error) &&
           geos_mend_if_invalid(geos, &search->exact, error) &&
           ((search->prepared = GEOSPrepare_r(geos->handle, search->exact)) ||
            fail_geos(geos, error));
}

/* A box is cut down to the shape's own, as it may be infinite. If GEOS fails, the box is kept. */
static bool judge_by_shape(struct search *search, sqlite3_rtree_query_info *query,
                           struct error *error) {
    const double *box = query->aCoord, *limits = search->shape.summary.box;
    GEOSContextHandle_t handle = search->geos.handle;
    GEOSGeometry *cell;
    if (query->eParentWithin == FULLY_WITHIN) return query->eWithin = FULLY_WITHIN, true;
    if (box_is_empty(limits) || !box_meets(2, box, limits)) return true;
    builder_clear(&search->cell);
    builder_box(&search->cell,
                (double[]){MAX(box[MIN_X], limits[MIN_X]), MIN(box[MAX_X], limits[MAX_X]),
                           MAX(box[MIN_Y], limits[MIN_Y]), MIN(box[MAX_Y], limits[MAX_Y])});
    if (!buffer_check(&search->cell.wkb, error) ||
        !geos_read(&search->geos, buffer_span(&search->cell.wkb), &cell, error))
        return false;
    bool is_mixed = geos_is_collection(&search->geos, search->exact);
    if (query->iLevel && !is_mixed && box_encloses(2, limits, box) &&
        GEOSPreparedCovers_r(handle, search->prepared, cell) == 1)
        query->eWithin = FULLY_WITHIN;
    else if (is_mixed ? GEOSIntersects_r(handle, search->exact, cell)
                      : GEOSPreparedIntersects_r(handle, search->prepared, cell))
        query->eWithin = PARTLY_WITHIN;
    geos_free(&search->geos, cell);
    return true;
}

static bool start_search(const struct match *match, sqlite3_rtree_query_info *query,
                         struct error *error) {
    if (query->nParam != match->argument_count)
        return fail_data(error, "expected %d arguments, found %d", match->argument_count,
                         query->nParam);
    if (query->nCoord < 4) return fail_data(error, "the index has only one dimension");
    struct search *search = query->pUser = calloc(1, sizeof *search);
    if (!search) return fail_memory(error);
    query->xDelUser = free_search;
    for (int i = 0; i < query->nParam; i++)
        search->has_null |= sqlite3_value_type(query->apSqlParam[i]) == SQLITE_NULL;
    return search->has_null || match->start(search, query, error);
}

/* The lowest score of a query's matches counts, so a filter's is the highest, and leaves the order
 * to nearest(). Among equal scores SQLite goes depth first. */
static int visit(sqlite3_rtree_query_info *query) {
    const struct match *match = query->pContext;
    struct error error;
    query->eWithin = NOT_WITHIN;
    query->rScore = INFINITY;
    if (query->pUser || start_search(match, query, &error)) {
        struct search *search = query->pUser;
        if (search->has_null || match->judge(search, query, &error)) return SQLITE_OK;
    }
    /* A callback has no way to give the statement a message. */
    int code = error.kind == ERROR_SYSTEM ? SQLITE_NOMEM : SQLITE_MISMATCH;
    sqlite3_log(code, "%s: %s", match->name, error.message);
    return code;
}

typedef int match_registrar(sqlite3 *db, const char *name, int (*visit)(sqlite3_rtree_query_info *),
                            void *context, void (*free_context)(void *));

/* The table that the host hands to extensions lacks this call. So it is looked up by name, and
 * taken only from the very file that holds that table: any other is another SQLite's. */
static match_registrar *find_registrar(void) {
    Dl_info host, owner;
    match_registrar *registrar = NULL;
    if (!dladdr(sqlite3_api, &host)) return NULL;
    void *file = dlopen(host.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
    void *symbol = dlsym(file ? file : RTLD_DEFAULT, "sqlite3_rtree_query_callback");
    if (symbol && dladdr(symbol, &owner) && owner.dli_fbase == host.dli_fbase)
        memcpy((void *)&registrar, (void *)&symbol, sizeof registrar);
    if (file) dlclose(file);
    return registrar;
}

int register_rtree_matches(sqlite3 *db) {
    static const struct match MATCHES[] = {
        {"circle", 3, take_numbers, judge_by_circle},
        {"nearest", 2, take_numbers, judge_by_distance},
        {"shape", 1, take_shape, judge_by_shape},
    };
    match_registrar *registrar = find_registrar();
    int code = SQLITE_OK;
    for (size_t i = 0; registrar && code == SQLITE_OK && i < COUNT_OF(MATCHES); i++)
        if (!host_has_function(db, MATCHES[i].name, MATCHES[i].argument_count))
            code = registrar(db, MATCHES[i].name, visit, (void *)&MATCHES[i], NULL);
    return code;
}
