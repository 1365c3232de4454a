/* Reads where the rows of a stored layer really are: from their geometries or their bound columns,
 * never from an index or an envelope. */
#pragma once

#include "formats/sqlite/scan.h"
#include "pipeline/layouts/layout.h"

/* All zeros is ready for place_read(). */
struct place {
    int64_t key;
    enum { PLACE_NONE, PLACE_BOX, PLACE_UNREADABLE } kind;
    double box[BOX_MAX_BOUNDS];
    struct span stored;              /* the geometry's blob; no data if there is none */
    struct geometry_summary summary; /* of the geometry */
    struct geometry_builder room;
};

static inline void place_release(struct place *place) {
    buffer_release(&place->room.wkb);
}

/* The WKB of a stored geometry, which has no data if there is none. It is in `room`, a cleared
 * builder, if that then has any bytes. */
bool layer_unwrap(const struct layer *layer, struct sql_value stored, struct geometry_builder *room,
                  struct span *wkb, struct error *error);

size_t layer_dimensions(const struct layer *layer);

/* Selects the key and the location of the rows whose keys are from ?1 to ?2, in order. */
struct statement places_prepare(const struct layer *layer, const struct database *database);

/* Reads the statement's row. `problem` gets the reason for PLACE_UNREADABLE. */
void place_read(const struct layer *layer, struct statement *rows, struct place *place,
                struct error *problem);

/* The same, but PLACE_UNREADABLE is a failure, which names the row. */
bool place_read_or_fail(const struct layer *layer, struct statement *rows, struct place *place,
                        struct error *error);

/* False, with the row's name put before the reason that is in `error`. */
bool fail_unreadable(const struct layer *layer, const struct database *database,
                     const struct place *place, struct error *error);

/* Shows the places of a range of rows, in order. For PLACE_UNREADABLE, `error` comes with the
 * reason. */
typedef bool place_visitor(void *context, struct place *place, struct error *error);
bool places_scan(const struct layer *layer, const struct database *database, struct row_range range,
                 place_visitor *visit, void *context, struct error *error);

/* The box in the values of a row's bound columns, whose `names` are for messages. */
bool box_of_sql(const char *const *names, const struct sql_value *bounds, size_t dimensions,
                double *box, bool *has_box, struct error *error);

/* A stored value as the other formats take it. `type` is its column's. */
struct value value_of_sql(struct sql_value stored, enum column_type type);
