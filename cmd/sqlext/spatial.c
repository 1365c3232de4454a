#include "cmd/sqlext/spatial.h"

#include <stdlib.h>

#include "formats/core/decimal.h"
#include "formats/geometry/gpkg_blob.h"

/* Each function has its own on each connection, so threads share nothing. */
struct state {
    struct spatial_function function;
    struct figures figures;
    struct geometry_builder builder;
};

static void free_state(void *held) {
    struct state *state = held;
    figures_release(&state->figures);
    buffer_release(&state->builder.wkb);
    free(state);
}

bool number_of_value(sqlite3_value *value, double *number, struct error *error) {
    int type = sqlite3_value_type(value);
    if (type == SQLITE_TEXT)
        return parse_double(text_trim(bytes_of(value)), number) ||
               fail_data(error, "expected a number, found '%s'", excerpt(bytes_of(value)).text);
    if (type != SQLITE_INTEGER && type != SQLITE_FLOAT)
        return fail_data(error, "expected a number, found %s", kind_of_value(value));
    *number = sqlite3_value_double(value);
    return isfinite(*number) || fail_data(error, "expected a finite number");
}

bool integer_of_value(sqlite3_value *value, int32_t *integer, struct error *error) {
    double number;
    if (!number_of_value(value, &number, error)) return false;
    if (number != trunc(number) || number < INT32_MIN || number > INT32_MAX)
        return fail_data(error, "expected an integer of 32 bits, found %.15g", number);
    *integer = (int32_t)number;
    return true;
}

bool box_of_arguments(const union argument *arguments, double box[4], struct error *error) {
    for (size_t i = 0; i < 4; i++) box[i] = arguments[i].number;
    return (box[MIN_X] <= box[MAX_X] && box[MIN_Y] <= box[MAX_Y]) ||
           fail_data(error, "a minimum is above its maximum; the order is minx, maxx, miny, maxy");
}

static bool is_defined(int32_t srid) {
    return srid != SRS_UNDEFINED && srid != SRS_UNSTATED;
}

bool srid_combine(int32_t *srid, int32_t other, struct error *error) {
    if (is_defined(*srid) && is_defined(other) && *srid != other)
        return fail_data(error, "the geometries are in different reference systems, %d and %d",
                         *srid, other);
    if (is_defined(other) || *srid == SRS_UNDEFINED) *srid = other;
    return true;
}

static bool take_argument(struct state *state, struct call *call, int index, char kind,
                          sqlite3_value *value, struct error *error) {
    union argument *argument = &call->arguments[index];
    switch (kind) {
    case 'g':
        return figures_take(&state->figures, call->context, index, value, &argument->figure, error);
    case 'n':
        return number_of_value(value, &argument->number, error);
    case 'i':
        return integer_of_value(value, &argument->integer, error);
    case 't':
        if (sqlite3_value_type(value) != SQLITE_TEXT)
            return fail_data(error, "expected text, found %s", kind_of_value(value));
        return argument->bytes = bytes_of(value), true;
    default:
        return argument->value = value, true;
    }
}

static bool take_arguments(struct state *state, struct call *call, sqlite3_value **values,
                           struct error *error) {
    const char *kind = state->function.parameters;
    for (int i = 0; i < call->count; i++, kind++) {
        kind += *kind == '?';
        if (!take_argument(state, call, i, *kind, values[i], error))
            return fail_at(error, "argument %d", i + 1);
        if (*kind == 'g' &&
            !srid_combine(&call->srid, call->arguments[i].figure->geometry.srid, error))
            return false;
    }
    return true;
}

static void perform(spatial_body *body, sqlite3_context *context, int count,
                    sqlite3_value **values) {
    struct state *state = sqlite3_user_data(context);
    struct call call = {context,
                        state->function.variant,
                        count,
                        .srid = SRS_UNDEFINED,
                        .geos = &state->figures.geos,
                        .builder = &state->builder};
    struct error error;
    builder_clear(call.builder);
    if (take_arguments(state, &call, values, &error) && body(&call, &error)) return;
    buffer_release(&state->builder.wkb);
    error_prefix(&error, "%s", state->function.name);
    if (error.kind == ERROR_SYSTEM)
        sqlite3_result_error_nomem(context);
    else
        sqlite3_result_error(context, error.message, -1);
}

static void run(sqlite3_context *context, int count, sqlite3_value **values) {
    const struct state *state = sqlite3_user_data(context);
    for (int i = 0; i < count; i++)
        if (sqlite3_value_type(values[i]) == SQLITE_NULL) return;
    perform(state->function.run, context, count, values);
}

static void finish(sqlite3_context *context) {
    const struct state *state = sqlite3_user_data(context);
    perform(state->function.finish, context, 0, NULL);
}

static int register_form(sqlite3 *db, const struct spatial_function *function, int count) {
    if (host_has_function(db, function->name, count)) return SQLITE_OK;
    struct state *state = calloc(1, sizeof *state);
    if (!state) return SQLITE_NOMEM;
    state->function = *function;
    return sqlite3_create_function_v2(db, function->name, count,
                                      SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS, state,
                                      function->finish ? NULL : run, function->finish ? run : NULL,
                                      function->finish ? finish : NULL, free_state);
}

int register_spatial(sqlite3 *db, const struct spatial_function *functions, size_t count) {
    int code = SQLITE_OK;
    for (size_t i = 0; code == SQLITE_OK && i < count; i++) {
        int required = (int)strcspn(functions[i].parameters, "?");
        code = register_form(db, &functions[i], required);
        if (code == SQLITE_OK && functions[i].parameters[required])
            code = register_form(db, &functions[i], required + 1);
    }
    return code;
}

bool give_integer(struct call *call, int64_t integer) {
    sqlite3_result_int64(call->context, integer);
    return true;
}

bool give_real(struct call *call, double real) {
    sqlite3_result_double(call->context, real);
    return true;
}

bool give_text(struct call *call, const char *text) {
    sqlite3_result_text(call->context, text, -1, SQLITE_TRANSIENT);
    return true;
}

bool give_geometry(struct call *call, const struct geometry_builder *geometry,
                   struct error *error) {
    struct buffer blob = {0};
    if (!buffer_check(&geometry->wkb, error)) return false;
    gpkg_blob_write(buffer_span(&geometry->wkb), &geometry->summary, call->srid, &blob);
    result_buffer(call->context, &blob, SQLITE_BLOB);
    return true;
}

bool give_made(struct call *call, GEOSGeometry *made, struct error *error) {
    if (!made) return fail_geos(call->geos, error);
    bool ok = geos_write(call->geos, made, call->builder, error);
    geos_free(call->geos, made);
    return ok ? give_geometry(call, call->builder, error) : fail_at(error, "the result");
}
