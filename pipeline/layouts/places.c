#include "pipeline/layouts/places.h"

#include "formats/core/coordinate.h"
#include "formats/geometry/notation.h"
#include "formats/geometry/wkb.h"

size_t layer_dimensions(const struct layer *layer) {
    size_t bounds = 0;
    while (bounds < BOX_MAX_BOUNDS && layer->bounds[bounds]) bounds++;
    return layer->geometry ? 2 : bounds / 2;
}

struct statement places_prepare(const struct layer *layer, const struct database *database) {
    struct buffer columns = {0};
    if (layer->geometry) sql_append(&columns, ", t.\"%w\"", layer->geometry);
    for (size_t i = 0; i < BOX_MAX_BOUNDS && layer->bounds[i]; i++)
        sql_append(&columns, ", t.\"%w\"", layer->bounds[i]);
    struct statement rows = statement_prepare(
        database, "SELECT t.\"%w\"%s FROM \"%w\" AS t WHERE t.\"%w\" BETWEEN ?1 AND ?2 ORDER BY 1",
        layer->key, buffer_string(&columns), layer->table, layer->key);
    buffer_check(&columns, &rows.error);
    buffer_release(&columns);
    return rows;
}

struct value value_of_sql(struct sql_value stored, enum column_type type) {
    switch (stored.type) {
    case SQL_INTEGER:
        return type == TYPE_BOOLEAN && (uint64_t)stored.integer <= 1
                   ? value_boolean(stored.integer)
                   : value_integer(stored.integer);
    case SQL_REAL:
        return value_real(stored.real);
    case SQL_TEXT:
        return value_text(stored.bytes);
    case SQL_BLOB:
        return value_blob(stored.bytes);
    default:
        return (struct value){0};
    }
}

bool layer_unwrap(const struct layer *layer, struct sql_value stored, struct geometry_builder *room,
                  struct span *wkb, struct error *error) {
    *wkb = (struct span){0};
    if (stored.type == SQL_NULL) return true;
    if (stored.type == SQL_BLOB) return layer->layout->unwrap(stored.bytes, room, wkb, error);
    if (stored.type != SQL_TEXT || layer->layout != &TABLE_LAYOUT)
        return fail_data(error, "it is not a blob");
    if (!text_trim(stored.bytes).size) return true;

    struct buffer bytes = {0};
    bool ok = notation_read_text(stored.bytes, NOTATION_NONE, room, &bytes, error);
    *wkb = buffer_span(&room->wkb);
    buffer_release(&bytes);
    return ok;
}

static bool read_geometry(const struct layer *layer, struct sql_value stored, struct place *place,
                          struct error *problem) {
    struct span wkb;
    if (stored.type == SQL_BLOB) place->stored = stored.bytes;
    builder_clear(&place->room);
    if (!layer_unwrap(layer, stored, &place->room, &wkb, problem)) return false;
    if (!wkb.data) return true;
    if (place->room.wkb.size)
        place->summary = place->room.summary;
    else if (!wkb_locate(wkb, &place->summary, problem))
        return false;
    memcpy(place->box, place->summary.box, sizeof place->summary.box);
    if (!box_is_empty(place->box)) place->kind = PLACE_BOX;
    return true;
}

bool box_of_sql(const char *const *names, const struct sql_value *bounds, size_t dimensions,
                double *box, bool *has_box, struct error *error) {
    *has_box = false;
    for (size_t i = 0; i < 2 * dimensions; i++) {
        struct value value = value_of_sql(bounds[i], TYPE_REAL);
        *has_box |=
            value.kind != VALUE_NULL && !(value.kind == VALUE_TEXT && !text_trim(value.text).size);
        box[i] = bound_of_value(&value);
    }
    for (size_t i = 0; *has_box && i < 2 * dimensions; i++) {
        if (isnan(box[i])) return fail_data(error, "'%s' is not a number", names[i]);
        if (i % 2 && box[i] < box[i - 1])
            return fail_data(error, "'%s' is above '%s'", names[i - 1], names[i]);
    }
    return true;
}

static bool read_bounds(const struct layer *layer, const struct sql_value *bounds,
                        struct place *place, struct error *problem) {
    bool has_box;
    if (!box_of_sql(layer->bounds, bounds, layer_dimensions(layer), place->box, &has_box, problem))
        return false;
    if (has_box) place->kind = PLACE_BOX;
    return true;
}

static size_t location_count(const struct layer *layer) {
    return layer->geometry ? 1 : 2 * layer_dimensions(layer);
}

static void read_row(const struct layer *layer, sqlite3_value **row, struct place *place,
                     struct error *problem) {
    struct sql_value location[BOX_MAX_BOUNDS];
    bool ok = true;
    place->key = sqlite3_value_int64(row[0]);
    place->kind = PLACE_NONE;
    place->stored = (struct span){0};
    place->summary.types = 0;
    for (size_t i = 0, count = location_count(layer); i < count; i++)
        ok &= sql_value_of(row[1 + i], &location[i]);
    if (!(ok || fail_memory(problem)) ||
        !(layer->geometry ? read_geometry(layer, location[0], place, problem)
                          : read_bounds(layer, location, place, problem)))
        place->kind = PLACE_UNREADABLE;
}

void place_read(const struct layer *layer, struct statement *rows, struct place *place,
                struct error *problem) {
    sqlite3_value *row[1 + BOX_MAX_BOUNDS] = {0};
    for (size_t i = 0; i <= location_count(layer); i++)
        row[i] = sqlite3_column_value(rows->handle, (int)i);
    read_row(layer, row, place, problem);
}

bool fail_unreadable(const struct layer *layer, const struct database *database,
                     const struct place *place, struct error *error) {
    return error->kind == ERROR_DATA &&
           fail_at(error, "%s: table '%s', id %lld: its place cannot be read", database->name,
                   layer->name, (long long)place->key);
}

bool place_read_or_fail(const struct layer *layer, struct statement *rows, struct place *place,
                        struct error *error) {
    place_read(layer, rows, place, error);
    return place->kind != PLACE_UNREADABLE || fail_unreadable(layer, rows->database, place, error);
}

struct place_scan {
    const struct layer *layer;
    place_visitor *visit;
    void *context;
    struct place place;
};

static bool visit_row(void *context, sqlite3_value **row, struct error *error) {
    struct place_scan *scan = context;
    read_row(scan->layer, row, &scan->place, error);
    return (scan->place.kind != PLACE_UNREADABLE || error->kind == ERROR_DATA) &&
           scan->visit(scan->context, &scan->place, error);
}

bool places_scan(const struct layer *layer, const struct database *database, struct row_range range,
                 place_visitor *visit, void *context, struct error *error) {
    struct place_scan state = {.layer = layer, .visit = visit, .context = context};
    struct scan scan = {
        layer->table,          layer->key, layer->geometry ? &layer->geometry : layer->bounds,
        location_count(layer), visit_row,  &state,
        layer->key_is_apart};
    bool ok = database_scan(database, &scan, range, error);
    place_release(&state.place);
    return ok;
}
