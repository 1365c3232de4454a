/* The relations of the DE-9IM, between geometries and between their boxes. */
#include <stdio.h>

#include "cmd/sqlext/spatial.h"
#include "formats/core/text.h"
#include "formats/geometry/predicates.h"

static bool relation(struct call *call, struct error *error) {
    const struct predicate *predicate = &PREDICATES[call->variant];
    struct figure *a = call->arguments[0].figure, *b = call->arguments[1].figure;
    bool holds;
    if (!figure_is_empty(a) && !figure_is_empty(b) &&
        predicate_by_boxes(predicate, figure_box(a), figure_box(b), &holds))
        return give_integer(call, holds);
    if (!figures_prepare_one(a, b, error)) return false;
    bool ok =
        figures_are_backward(a, b)
            ? predicate_test(predicate_converse(predicate), call->geos, b->exact, a->exact,
                             a->prepared, &holds, error)
            : predicate_test(predicate, call->geos, a->exact, b->exact, b->prepared, &holds, error);
    return ok && give_integer(call, holds);
}

/* Boxes relate as their corners are ordered, so each bound can give way to its rank among the four
 * on its axis. GEOS then meets no number that could overflow or round. */
static bool read_ranks(struct call *call, const double *box, const double *other,
                       GEOSGeometry **ranked, struct error *error) {
    double ranks[4];
    for (size_t i = 0; i < 4; i++) {
        size_t low = i / 2 * 2;
        ranks[i] = (box[low] < box[i]) + (box[low + 1] < box[i]) + (other[low] < box[i]) +
                   (other[low + 1] < box[i]);
    }
    builder_clear(call->builder);
    builder_box(call->builder, ranks);
    return buffer_check(&call->builder->wkb, error) &&
           geos_read(call->geos, buffer_span(&call->builder->wkb), ranked, error);
}

static bool box_relation(struct call *call, struct error *error) {
    const struct predicate *predicate = &PREDICATES[call->variant];
    const double *a = figure_box(call->arguments[0].figure),
                 *b = figure_box(call->arguments[1].figure);
    GEOSGeometry *first = NULL, *second = NULL;
    bool holds;
    if (box_is_empty(a) || box_is_empty(b)) return true;
    bool ok = predicate_by_boxes(predicate, a, b, &holds) ||
              (read_ranks(call, a, b, &first, error) && read_ranks(call, b, a, &second, error) &&
               predicate_test(predicate, call->geos, first, second, NULL, &holds, error));
    geos_free(call->geos, first);
    geos_free(call->geos, second);
    return ok && give_integer(call, holds);
}

static bool cell_fits(char cell, char wanted) {
    return wanted == '*' ||
           (to_lower(wanted) == 't' ? cell != 'F' : to_lower(wanted) == to_lower(cell));
}

static bool give_match(struct call *call, struct matrix matrix, struct span pattern,
                       struct error *error) {
    bool fits = true;
    if (pattern.size != strlen(matrix.cells) || strspn(pattern.data, "TFtf*012") != pattern.size)
        return fail_data(error, "the pattern '%s' is not nine of T, F, *, 0, 1 and 2",
                         excerpt(pattern).text);
    for (size_t i = 0; i < pattern.size; i++) fits &= cell_fits(matrix.cells[i], pattern.data[i]);
    return give_integer(call, fits);
}

static bool relate(struct call *call, struct error *error) {
    struct figure *a = call->arguments[0].figure, *b = call->arguments[1].figure;
    struct matrix matrix;
    if (!figure_make_mended(a, error) || !figure_make_mended(b, error) ||
        !geos_relate(call->geos, a->exact, b->exact, &matrix, error))
        return false;
    return call->count == 2 ? give_text(call, matrix.cells)
                            : give_match(call, matrix, call->arguments[2].bytes, error);
}

static int register_predicates(sqlite3 *db, const char *prefix, spatial_body *body) {
    struct spatial_function functions[PREDICATE_COUNT];
    for (int i = 0; i < PREDICATE_COUNT; i++) {
        functions[i] = (struct spatial_function){.parameters = "gg", .run = body, .variant = i};
        snprintf(functions[i].name, sizeof functions[i].name, "%s%s", prefix,
                 PREDICATES[i].sql_name);
    }
    return register_spatial(db, functions, PREDICATE_COUNT);
}

int register_spatial_relations(sqlite3 *db) {
    static const struct spatial_function RELATE = {"ST_Relate", "gg?t", .run = relate};
    int code = register_predicates(db, "ST_", relation);
    if (code == SQLITE_OK) code = register_predicates(db, "MBR", box_relation);
    return code == SQLITE_OK ? register_spatial(db, &RELATE, 1) : code;
}
