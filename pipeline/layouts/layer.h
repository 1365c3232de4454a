/* A layer is a table of features with its index, either of which may be missing. It describes
 * both what build is about to write and what is found in a database. Its strings are a pool's. */
#pragma once

#include "formats/geometry/geometry.h"
#include "formats/geometry/srs.h"
#include "pipeline/layouts/rtree_table.h"
#include "rtree/hilbert.h"

/* Whether all, some or none of the geometries have Z, or M. The numbers are GeoPackage's. */
enum axis_use { AXIS_NEVER, AXIS_ALWAYS, AXIS_SOMETIMES };

struct layer {
    const struct layout *layout;
    const char *name;  /* what --table calls it */
    const char *table; /* NULL for an index alone */
    const char *key;   /* the rowid, which the index goes by */
    bool key_is_apart; /* it is not the rowid after all, but has an index: DESC, or WITHOUT ROWID */
    /* Where features are not known by their rowid, the column that they are known by; else NULL. */
    const char *feature;

    /* A row is placed by its geometry, or by columns that hold the bounds of its box. */
    const char *geometry;
    const char *geometry_type;
    enum axis_use z, m;
    const char *bounds[BOX_MAX_BOUNDS];

    struct rtree_table index;
    struct hilbert_curve
        curve; /* if it has any bits, rows are in its order, and have their code in h */
    struct srs srs;
    double extent[BOX_MAX_BOUNDS]; /* as it is stored; empty if it is not */
};

bool layer_read_attributes(const struct layer *layer, const struct database *database,
                           struct pool *pool, struct attributes *attributes, struct error *error);

/* Sets `key` to the table's INTEGER PRIMARY KEY, or else to a name of the rowid that no column
 * hides. */
bool layer_find_key(struct layer *layer, const struct database *database, struct pool *pool,
                    struct error *error);

/* Refuses a table whose key was taken to be a rowid that it does not have. */
bool layer_check_key(const struct layer *layer, const struct database *database,
                     struct error *error);

/* Creates the layer's table, and its index if it has one. `key_extras` follows PRIMARY KEY. */
bool layer_create_table(const struct layer *layer, const char *key_extras,
                        const char *geometry_column_type, struct attributes attributes,
                        const struct database *database, struct error *error);
