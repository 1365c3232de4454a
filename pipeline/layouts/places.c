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

static bool read_bounds(const struct layer *layer, struct statement *rows, struct place *place,
                        struct error *problem) {
    struct sql_value bounds[BOX_MAX_BOUNDS];
    size_t dimensions = layer_dimensions(layer);
    bool has_box;
    for (size_t i = 0; i < 2 * dimensions; i++) bounds[i] = statement_value(rows, 1 + (int)i);
    if (!box_of_sql(layer->bounds, bounds, dimensions, place->box, &has_box, problem)) return false;
    if (has_box) place->kind = PLACE_BOX;
    return true;
}

void place_read(const struct layer *layer, struct statement *rows, struct place *place,
                struct error *problem) {
    place->key = statement_integer(rows, 0);
    place->kind = PLACE_NONE;
    place->stored = (struct span){0};
    place->summary.types = 0;
    if (!(layer->geometry ? read_geometry(layer, statement_value(rows, 1), place, problem)
                          : read_bounds(layer, rows, place, problem)))
        place->kind = PLACE_UNREADABLE;
}

bool place_read_or_fail(const struct layer *layer, struct statement *rows, struct place *place,
                        struct error *error) {
    place_read(layer, rows, place, error);
    if (!statement_check(rows, error)) return false;
    return place->kind != PLACE_UNREADABLE ||
           (error->kind == ERROR_DATA &&
            fail_at(error, "%s: table '%s', id %lld: its place cannot be read",
                    rows->database->name, layer->name, (long long)place->key));
}
