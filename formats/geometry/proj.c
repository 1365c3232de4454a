#include "formats/geometry/proj.h"

#include <dlfcn.h>
#include <proj.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "formats/core/decimal.h"
#include "formats/core/spell.h"
#include "formats/geometry/wkb.h"

/* GDAL starts here too, clear of EPSG's codes. */
enum { FIRST_OWN_SRS_ID = 100000 };

/* PROJ gives this to a system that is equivalent but named otherwise, as ESRI's are. */
enum { EQUIVALENT_CONFIDENCE = 70 };

/* clang-format off */
#define FUNCTIONS(X) \
    X(context_create) X(context_destroy) X(context_set_enable_network) X(log_level) \
    X(create) X(destroy) X(is_crs) X(get_type) \
    X(as_wkt) X(get_name) X(get_id_code) X(identify) \
    X(list_get_count) X(list_get) X(list_destroy) X(int_list_destroy) \
    X(create_crs_to_crs) X(normalize_for_visualization) X(trans_generic)
/* clang-format on */

static struct {
    bool is_loaded;
#define DECLARE(name) __typeof__(proj_##name) *(name);
    FUNCTIONS(DECLARE)
} proj;

static bool find_function(void *library, const char *name, void *pointer) {
    void *function = dlsym(library, name);
    memcpy(pointer, &function, sizeof function);
    return function != NULL;
}

static void load_library(void) {
    static const char *const NAMES[] = {"libproj.so.25", "libproj.so.22", "libproj.so.19",
                                        "libproj.so"};
    void *library = NULL;
    for (size_t i = 0; i < COUNT_OF(NAMES) && !library; i++) library = dlopen(NAMES[i], RTLD_LAZY);
#define FIND(name) &&find_function(library, "proj_" #name, &proj.name)
    proj.is_loaded = library FUNCTIONS(FIND);
}

static bool open_context(PJ_CONTEXT **context, struct error *error) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_library);
    if (!proj.is_loaded) {
        error_set(error, ERROR_SYSTEM,
                  "this reference system needs the PROJ library; install the package proj-bin");
        return false;
    }
    if (!(*context = proj.context_create())) return fail_memory(error);
    proj.context_set_enable_network(*context, 0);
    proj.log_level(*context, PJ_LOG_NONE);
    return true;
}

/* Some systems can only be written in the newer WKT. */
static bool describe(PJ_CONTEXT *context, const PJ *system, struct pool *pool, struct srs *srs,
                     struct error *error) {
    if (proj.get_type(system) == PJ_TYPE_VERTICAL_CRS)
        return fail_data(error, "'%s' is a system of heights, and has no x and y",
                         excerpt(span_of(proj.get_name(system))).text);
    const char *const options[] = {"MULTILINE=NO", NULL};
    const char *name = proj.get_name(system),
               *wkt = proj.as_wkt(context, system, PJ_WKT1_GDAL, options);
    if (!wkt) wkt = proj.as_wkt(context, system, PJ_WKT2_2019, options);
    if (!wkt) return fail_data(error, "PROJ cannot write this reference system as WKT");
    srs->name = pool_copy(pool, span_of(name ? name : "unnamed"));
    srs->definition = pool_copy(pool, span_of(wkt));
    return pool_check(pool, error);
}

struct code_name {
    char text[24];
};

static struct code_name code_name(int32_t code) {
    struct code_name name;
    snprintf(name.text, sizeof name.text, "EPSG:%d", code);
    return name;
}

bool proj_srs_of_code(int32_t code, struct pool *pool, struct srs *srs, struct error *error) {
    PJ_CONTEXT *context;
    *srs = code == SRS_WGS84 ? SRS_OF_WGS84 : SRS_OF_UNDEFINED;
    if (code == srs->id) return true;
    if (!open_context(&context, error)) return false;

    PJ *system = proj.create(context, code_name(code).text);
    *srs = (struct srs){.id = code, .code = code, .organization = "EPSG"};
    bool ok = system && proj.is_crs(system)
                  ? describe(context, system, pool, srs, error)
                  : fail_data(error, "PROJ knows no reference system EPSG:%d", code);
    proj.destroy(system);
    proj.context_destroy(context);
    return ok;
}

/* The EPSG code of the one system that matches best, or 0. */
static int32_t identify(PJ_CONTEXT *context, const PJ *system) {
    int *confidence = NULL;
    PJ_OBJ_LIST *matches = proj.identify(context, system, "EPSG", NULL, &confidence);
    int count = matches ? proj.list_get_count(matches) : 0;
    int64_t code = 0;
    if (count && confidence[0] >= EQUIVALENT_CONFIDENCE &&
        (count == 1 || confidence[1] < confidence[0])) {
        PJ *match = proj.list_get(context, matches, 0);
        const char *text = match ? proj.get_id_code(match, 0) : NULL;
        if (!text || !parse_integer(span_of(text), &code)) code = 0;
        proj.destroy(match);
    }
    proj.int_list_destroy(confidence);
    proj.list_destroy(matches);
    return (int32_t)code;
}

bool proj_srs_of_wkt(const char *wkt, struct pool *pool, struct srs *srs, struct error *error) {
    PJ_CONTEXT *context;
    if (!open_context(&context, error)) return false;
    /* PROJ would take other text for a name, and search for something like it. */
    PJ *system = strchr(wkt, '[') ? proj.create(context, wkt) : NULL;
    bool ok = (system && proj.is_crs(system)) ||
              fail_data(error, "PROJ cannot read this as a reference system");
    int32_t code = ok ? identify(context, system) : 0;
    *srs = (struct srs){.id = FIRST_OWN_SRS_ID, .code = FIRST_OWN_SRS_ID, .organization = "NONE"};
    ok = ok && (code ? proj_srs_of_code(code, pool, srs, error)
                     : describe(context, system, pool, srs, error));
    proj.destroy(system);
    proj.context_destroy(context);
    return ok;
}

struct projection {
    int32_t from;
    PJ *operation;
    bool needs_z;
};

void reprojector_release(struct reprojector *reprojector) {
    for (size_t i = 0; i < reprojector->projections.count; i++)
        proj.destroy(reprojector->projections.items[i].operation);
    if (reprojector->context) proj.context_destroy(reprojector->context);
    free(reprojector->projections.items);
    buffer_release(&reprojector->original);
    *reprojector = (struct reprojector){0};
}

static bool is_geocentric(PJ_CONTEXT *context, const char *definition) {
    PJ *system = proj.create(context, definition);
    bool answer = system && proj.get_type(system) == PJ_TYPE_GEOCENTRIC_CRS;
    proj.destroy(system);
    return answer;
}

static bool find_projection(struct reprojector *reprojector, const struct srs *from,
                            const struct srs *to, struct projection *found, struct error *error) {
    for (size_t i = 0; i < reprojector->projections.count; i++)
        if ((*found = reprojector->projections.items[i]).from == from->id) return true;
    if (!reprojector->context && !open_context(&reprojector->context, error)) return false;

    struct code_name name = code_name(from->code);
    const char *source =
        text_matches(span_of(from->organization), "EPSG") ? name.text : from->definition;
    PJ *by_authority =
        proj.create_crs_to_crs(reprojector->context, source, code_name(to->code).text, NULL);
    PJ *operation =
        by_authority ? proj.normalize_for_visualization(reprojector->context, by_authority) : NULL;
    proj.destroy(by_authority);
    if (!operation)
        return fail_usage(error, "PROJ knows no way from %s to %s", srs_label(from).text,
                          srs_label(to).text);
    *found = (struct projection){from->id, operation,
                                 is_geocentric(reprojector->context, source) ||
                                     is_geocentric(reprojector->context, code_name(to->code).text)};
    if (list_push(&reprojector->projections, *found)) return true;
    proj.destroy(operation);
    return fail_memory(error);
}

struct move {
    PJ *operation;
    bool has_z;
    const struct srs *to;
};

static bool move_vertices(void *context, double *vertices, size_t count, size_t ordinates,
                          struct error *error) {
    const struct move *move = context;
    size_t stride = ordinates * sizeof(double);
    bool has_z = move->has_z && ordinates > 2;
    proj.trans_generic(move->operation, PJ_FWD, vertices, stride, count, vertices + 1, stride,
                       count, has_z ? vertices + 2 : NULL, stride, has_z ? count : 0, NULL, 0, 0);
    for (size_t i = 0; i < count; i++)
        if (!isfinite(vertices[i * ordinates]) || !isfinite(vertices[i * ordinates + 1]))
            return fail_data(error, "a vertex has no place in %s", srs_label(move->to).text);
    return true;
}

bool reproject(struct reprojector *reprojector, struct geometry_builder *builder,
               const struct srs *from, const struct srs *to, struct error *error) {
    struct projection projection;
    if (!find_projection(reprojector, from, to, &projection, error)) return false;
    struct move move = {projection.operation, builder->summary.axes & AXES_Z, to};
    if (projection.needs_z && !move.has_z)
        return fail_data(error, "the geometry has no Z, which a geocentric system needs");

    struct buffer original = builder->wkb;
    unsigned oddities = builder->oddities;
    builder->wkb = reprojector->original;
    reprojector->original = original;
    builder_clear(builder);
    builder->oddities = oddities;
    return wkb_read_moved(buffer_span(&original), &(struct vertex_mover){move_vertices, &move},
                          builder, error);
}
