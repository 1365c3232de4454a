/* Distance, size and validity, all in the plane. */
#include "cmd/sqlext/spatial.h"
#include "formats/core/spell.h"
#include "formats/geometry/distance.h"

/* The two geometries, with a prepared one second. */
static bool take_pair(struct call *call, struct figure **a, struct figure **b,
                      struct error *error) {
    if (!figures_prepare_one(call->arguments[0].figure, call->arguments[1].figure, error))
        return false;
    bool is_backward = figures_are_backward(call->arguments[0].figure, call->arguments[1].figure);
    *a = call->arguments[is_backward].figure;
    *b = call->arguments[!is_backward].figure;
    return true;
}

static bool has_empty(const struct call *call) {
    return figure_is_empty(call->arguments[0].figure) || figure_is_empty(call->arguments[1].figure);
}

static bool distance(struct call *call, struct error *error) {
    double found;
    struct figure *a, *b;
    return has_empty(call) ||
           (take_pair(call, &a, &b, error) &&
            distance_between(call->geos, a->exact, b->exact, b->prepared, &found, error) &&
            give_real(call, found));
}

/* The margin leaves a close case to the same arithmetic as ST_Distance's. */
static bool are_plainly_farther(const double *a, const double *b, double limit) {
    double gap = MAX(MAX(a[MIN_X] - b[MAX_X], b[MIN_X] - a[MAX_X]),
                     MAX(a[MIN_Y] - b[MAX_Y], b[MIN_Y] - a[MAX_Y]));
    return gap > 1.001 * limit;
}

static bool is_within_distance(struct call *call, struct error *error) {
    double limit = call->arguments[2].number;
    struct figure *a, *b;
    bool holds;
    if (has_empty(call) || are_plainly_farther(figure_box(call->arguments[0].figure),
                                               figure_box(call->arguments[1].figure), limit))
        return give_integer(call, false);
    return take_pair(call, &a, &b, error) &&
           distance_is_within(call->geos, a->exact, b->exact, b->prepared, limit, &holds, error) &&
           give_integer(call, holds);
}

enum { AREA, LENGTH };

static bool size(struct call *call, struct error *error) {
    struct figure *figure = call->arguments[0].figure;
    double found;
    if (!figure_make_exact(figure, error)) return false;
    return (call->variant == AREA ? GEOSArea_r : GEOSLength_r)(call->geos->handle, figure->exact,
                                                               &found)
               ? give_real(call, found)
               : fail_geos(call->geos, error);
}

/* GEOS never sees the first two faults: it cannot read the one, and the other has been mended. */
static bool validate(struct call *call, struct invalidity *invalidity, struct error *error) {
    struct figure *figure = call->arguments[0].figure;
    if (figure->geometry.oddities & ODDITY_TOO_FEW)
        return *invalidity = (struct invalidity){"Too few points", {NAN, NAN}}, true;
    if (figure->geometry.oddities & ODDITY_OPEN_RING)
        return *invalidity = (struct invalidity){"Ring is not closed", {NAN, NAN}}, true;
    return figure_make_exact(figure, error) &&
           geos_validate(call->geos, figure->exact, invalidity, error);
}

static bool is_valid(struct call *call, struct error *error) {
    struct invalidity invalidity;
    return validate(call, &invalidity, error) && give_integer(call, !invalidity.reason[0]);
}

static bool validity_reason(struct call *call, struct error *error) {
    struct invalidity invalidity;
    struct buffer text = {0};
    if (!validate(call, &invalidity, error)) return false;
    buffer_put_string(&text, invalidity.reason[0] ? invalidity.reason : "Valid Geometry");
    if (isfinite(invalidity.place.x) && isfinite(invalidity.place.y)) {
        buffer_put_string(&text, " at ");
        buffer_put_spelling(&text, spell_double(invalidity.place.x));
        buffer_put_char(&text, ' ');
        buffer_put_spelling(&text, spell_double(invalidity.place.y));
    }
    result_buffer(call->context, &text, SQLITE_TEXT);
    return true;
}

int register_spatial_measures(sqlite3 *db) {
    static const struct spatial_function FUNCTIONS[] = {
        {"ST_Distance", "gg", .run = distance},
        {"ST_DWithin", "ggn", .run = is_within_distance},
        {"ST_Area", "g", .run = size, .variant = AREA},
        {"ST_Length", "g", .run = size, .variant = LENGTH},
        {"ST_IsValid", "g", .run = is_valid},
        {"ST_IsValidReason", "g", .run = validity_reason},
    };
    return register_spatial(db, FUNCTIONS, COUNT_OF(FUNCTIONS));
}
