/* What the GeoPackage standard says of a layer's index, for those who write it and who check it. */
#pragma once

#include "formats/geometry/gpkg_blob.h"
#include "pipeline/layouts/layout.h"

enum {
    GPKG_APPLICATION_ID = 0x47504b47, /* "GPKG" */
    GPKG_1_2 = 10200,
    GPKG_1_2_1 = 10201,
    GPKG_1_3 = 10300,
    GPKG_1_4 = 10400,
};

#define GPKG_INDEX_EXTENSION "gpkg_rtree_index"

/* The versions from `since` up to, and not including, `until` have this trigger. */
struct gpkg_trigger {
    const char *suffix;
    int32_t since, until;
    const char *template; /* <t> is the table, <c> its geometry, <i> its key, <r> its index */
};

extern const struct gpkg_trigger GPKG_TRIGGERS[9];

/* Up to 1.2.0, update3 missed a change of key that left the geometry alone. */
extern const struct gpkg_trigger GPKG_FAULTY_UPDATE3;

static inline bool gpkg_trigger_belongs(const struct gpkg_trigger *trigger, int64_t version) {
    return version >= trigger->since && version < trigger->until;
}

/* The index that the standard gives a layer. */
struct rtree_table gpkg_index_of(const struct layer *layer, struct pool *pool);

/* Appends the CREATE TRIGGER statement, without a semicolon. */
void gpkg_trigger_sql(const struct gpkg_trigger *trigger, const struct layer *layer,
                      struct buffer *sql);

/* Adds the index's extension row, and the triggers of the file's version. */
bool gpkg_register_index(const struct layer *layer, const struct database *database,
                         struct error *error);

/* Puts a row in gpkg_extensions. The second is for a type of curve. */
bool gpkg_register_extension(const struct layer *layer, const char *name, const char *section,
                             const char *scope, const struct database *database,
                             struct error *error);

bool gpkg_register_type(const struct layer *layer, const char *type,
                        const struct database *database, struct error *error);

/* Lets triggers that call ST_MinX and its like run on this connection. */
bool gpkg_supply_functions(const struct database *database, struct error *error);

/* Parts of GPKG_LAYOUT. */
bool gpkg_create(struct plan *plan, const struct database *database, struct error *error);
bool gpkg_finish(const struct plan *plan, const struct database *database, struct error *error);
bool gpkg_forget(const char *name, const struct layout *successor, const struct database *database,
                 struct error *error);
bool gpkg_begin_edit(const struct layer *layer, const struct database *database,
                     struct error *error);
bool gpkg_end_edit(const struct layer *layer, const struct totals *totals,
                   const struct database *database, struct error *error);
