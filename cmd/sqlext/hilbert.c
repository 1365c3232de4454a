/* ST_Hilbert, and spx_hilbert_ranges: a table of the codes that a window's points can have. */
#include "rtree/hilbert.h"

#include <stdlib.h>

#include "cmd/sqlext/spatial.h"

/* From an extent and then the bits. */
static bool curve_of_arguments(const union argument *arguments, struct hilbert_curve *curve,
                               struct error *error) {
    int32_t bits = arguments[4].integer;
    curve->bits = (unsigned)bits;
    if (bits < 1 || bits > HILBERT_MAX_BITS)
        return fail_data(error, "an axis has 1 to %d bits, not %d", HILBERT_MAX_BITS, bits);
    return box_of_arguments(arguments, curve->extent, error);
}

static bool code_of_numbers(struct call *call, struct error *error) {
    struct hilbert_curve curve = HILBERT_OF_CALCITE;
    if (call->count > 2 && !curve_of_arguments(call->arguments + 2, &curve, error)) return false;
    return give_integer(
        call, (int64_t)hilbert_code(&curve, call->arguments[0].number, call->arguments[1].number));
}

static bool code_of_point(struct call *call, struct error *error) {
    const struct figure *figure = call->arguments[0].figure;
    struct hilbert_curve curve = HILBERT_OF_CALCITE;
    if (call->count > 1 && !curve_of_arguments(call->arguments + 1, &curve, error)) return false;
    return figure->geometry.summary.type != GEOMETRY_POINT || figure_is_empty(figure) ||
           give_integer(call, (int64_t)hilbert_code(&curve, figure_box(figure)[MIN_X],
                                                    figure_box(figure)[MIN_Y]));
}

/* The hidden columns are the arguments. Their names are long so as to clash with no table's. */
#define SCHEMA                                                                                     \
    "CREATE TABLE x(low INTEGER, high INTEGER, window_minx HIDDEN, window_maxx HIDDEN,"            \
    "window_miny HIDDEN, window_maxy HIDDEN, curve_minx HIDDEN, curve_maxx HIDDEN,"                \
    "curve_miny HIDDEN, curve_maxy HIDDEN, curve_bits HIDDEN, most_ranges HIDDEN)"

enum { LOW, HIGH, FIRST_HIDDEN };
enum { WINDOW = 0, CURVE = 4, BITS = 8, MOST = 9, PARAMETER_COUNT };

/* Sets of parameters have the bit 1 << parameter. */
enum { ALL_OF_WINDOW = 0xf << WINDOW, ALL_OF_CURVE = 0x1f << CURVE };

enum { USUAL_RANGES = 64 };

struct range_cursor {
    sqlite3_vtab_cursor base;
    int given;
    union argument arguments[PARAMETER_COUNT];
    struct hilbert_range ranges[HILBERT_MAX_RANGES];
    size_t count, at;
};

static int ranges_connect(sqlite3 *db, void *unused, int count, const char *const *words,
                          sqlite3_vtab **table, char **message) {
    (void)unused, (void)count, (void)words, (void)message;
    int code = sqlite3_declare_vtab(db, SCHEMA);
    if (code != SQLITE_OK) return code;
    sqlite3_vtab_config(db, SQLITE_VTAB_INNOCUOUS);
    return (*table = calloc(1, sizeof **table)) ? SQLITE_OK : SQLITE_NOMEM;
}

static int ranges_disconnect(sqlite3_vtab *table) {
    free(table);
    return SQLITE_OK;
}

/* The plan's number is the set of the parameters that are given. */
static int ranges_plan(sqlite3_vtab *table, sqlite3_index_info *plan) {
    int terms[PARAMETER_COUNT] = {0}, named = 0, count = 0;
    (void)table;
    plan->idxNum = 0;
    for (int i = 0; i < plan->nConstraint; i++) {
        int parameter = plan->aConstraint[i].iColumn - FIRST_HIDDEN;
        if (parameter < 0 || plan->aConstraint[i].op != SQLITE_INDEX_CONSTRAINT_EQ) continue;
        named |= 1 << parameter;
        if (plan->aConstraint[i].usable) plan->idxNum |= 1 << parameter, terms[parameter] = i;
    }
    if (named != plan->idxNum) return SQLITE_CONSTRAINT;
    for (int i = 0; i < PARAMETER_COUNT; i++)
        if (named >> i & 1)
            plan->aConstraintUsage[terms[i]] = (struct sqlite3_index_constraint_usage){++count, 1};
    /* Few rows, but dear to make: so it is the outer loop of a join, and is made once. */
    plan->estimatedRows = 8;
    plan->estimatedCost = 1000;
    return SQLITE_OK;
}

static int ranges_open(sqlite3_vtab *table, sqlite3_vtab_cursor **opened) {
    struct range_cursor *cursor = calloc(1, sizeof *cursor);
    (void)table;
    *opened = (sqlite3_vtab_cursor *)cursor;
    return cursor ? SQLITE_OK : SQLITE_NOMEM;
}

static int ranges_close(sqlite3_vtab_cursor *cursor) {
    free(cursor);
    return SQLITE_OK;
}

static bool take_arguments(struct range_cursor *cursor, sqlite3_value **values,
                           struct error *error) {
    for (int i = 0; i < PARAMETER_COUNT; i++)
        if (cursor->given >> i & 1 &&
            !(i < BITS ? number_of_value(*values++, &cursor->arguments[i].number, error)
                       : integer_of_value(*values++, &cursor->arguments[i].integer, error)))
            return fail_at(error, "argument %d", i + 1);
    return true;
}

static bool find_ranges(struct range_cursor *cursor, int count, sqlite3_value **values,
                        struct error *error) {
    struct hilbert_curve curve = HILBERT_OF_CALCITE;
    double window[4];
    int required = cursor->given & ALL_OF_CURVE ? ALL_OF_WINDOW | ALL_OF_CURVE : ALL_OF_WINDOW;
    if ((cursor->given & required) != required)
        return fail_data(error, "expected a window's minx, maxx, miny and maxy, and then perhaps "
                                "a curve's four and its bits");
    for (int i = 0; i < count; i++)
        if (sqlite3_value_type(values[i]) == SQLITE_NULL) return true;

    cursor->arguments[MOST].integer = USUAL_RANGES;
    if (!take_arguments(cursor, values, error) ||
        !box_of_arguments(cursor->arguments + WINDOW, window, error) ||
        (required & ALL_OF_CURVE && !curve_of_arguments(cursor->arguments + CURVE, &curve, error)))
        return false;
    int32_t most = cursor->arguments[MOST].integer;
    if (most < 1 || most > HILBERT_MAX_RANGES)
        return fail_data(error, "it gives 1 to %d ranges, not %d", HILBERT_MAX_RANGES, most);
    cursor->count = hilbert_cover(&curve, window, cursor->ranges, (size_t)most);
    return true;
}

static int ranges_filter(sqlite3_vtab_cursor *base, int given, const char *name, int count,
                         sqlite3_value **values) {
    struct range_cursor *cursor = (struct range_cursor *)base;
    struct error error;
    (void)name;
    cursor->given = given;
    cursor->count = cursor->at = 0;
    if (find_ranges(cursor, count, values, &error)) return SQLITE_OK;
    sqlite3_free(base->pVtab->zErrMsg);
    base->pVtab->zErrMsg = sqlite3_mprintf("spx_hilbert_ranges: %s", error.message);
    return SQLITE_ERROR;
}

static int ranges_next(sqlite3_vtab_cursor *base) {
    ((struct range_cursor *)base)->at++;
    return SQLITE_OK;
}

static int ranges_are_done(sqlite3_vtab_cursor *base) {
    const struct range_cursor *cursor = (struct range_cursor *)base;
    return cursor->at >= cursor->count;
}

static int ranges_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
    const struct range_cursor *cursor = (struct range_cursor *)base;
    struct hilbert_range range = cursor->ranges[cursor->at];
    int parameter = column - FIRST_HIDDEN;
    if (parameter < 0)
        sqlite3_result_int64(context, (int64_t)(column == LOW ? range.first : range.last));
    else if (!(cursor->given >> parameter & 1))
        sqlite3_result_null(context);
    else if (parameter < BITS)
        sqlite3_result_double(context, cursor->arguments[parameter].number);
    else
        sqlite3_result_int(context, cursor->arguments[parameter].integer);
    return SQLITE_OK;
}

static int ranges_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
    *rowid = (sqlite3_int64)((struct range_cursor *)base)->at + 1;
    return SQLITE_OK;
}

int register_hilbert(sqlite3 *db) {
    static const struct spatial_function FUNCTIONS[] = {
        {"ST_Hilbert", "nn", .run = code_of_numbers},
        {"ST_Hilbert", "nnnnnni", .run = code_of_numbers},
        {"ST_Hilbert", "g", .run = code_of_point},
        {"ST_Hilbert", "gnnnni", .run = code_of_point},
    };
    static const sqlite3_module RANGES = {
        .xConnect = ranges_connect,
        .xBestIndex = ranges_plan,
        .xDisconnect = ranges_disconnect,
        .xOpen = ranges_open,
        .xClose = ranges_close,
        .xFilter = ranges_filter,
        .xNext = ranges_next,
        .xEof = ranges_are_done,
        .xColumn = ranges_column,
        .xRowid = ranges_rowid,
    };
    int code = register_spatial(db, FUNCTIONS, COUNT_OF(FUNCTIONS));
    return code == SQLITE_OK ? sqlite3_create_module(db, "spx_hilbert_ranges", &RANGES, NULL)
                             : code;
}
