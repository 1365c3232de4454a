/* A layout is one way to keep a layer in a database. Adding one is a file here and a row in
 * LAYOUTS. */
#pragma once

#include "formats/geometry/builder.h"
#include "formats/stream/block.h"
#include "pipeline/layouts/layer.h"

/* What the user asked of a layout. */
struct layout_options {
    bool index_only, int32, cluster;
    unsigned curve_bits;        /* 0 for the default */
    const double *curve_extent; /* NULL for that of the rows */
    const char *aux, *holes;
    int32_t gpkg_version; /* as PRAGMA user_version has it; 0 for the default */
    int64_t timestamp;    /* Unix seconds */
};

/* A table that is about to be written. */
struct plan {
    struct layer layer;
    struct layout_options options;
    struct contents contents;
    struct attributes attributes;
    const char *bound_names[BOX_MAX_BOUNDS]; /* the attributes that hold the bounds of boxes */
    int64_t highest_key;
    struct pool *pool;
};

/* What a layer comes to after a change. */
struct totals {
    uint64_t rows;
    double extent[BOX_MAX_BOUNDS];
    unsigned member_types; /* of the geometries that were added */
    int64_t timestamp;     /* or SAME_CONTENTS */
};

enum { SAME_CONTENTS = -1 };

/* The layers of a database. All zeros is empty. */
struct catalog {
    LIST(struct layer) layers;
    LIST(struct rtree_table) unclaimed; /* the indexes that no layer has yet */
    struct pool pool;
};

struct layout {
    const char *name;
    const char *own_columns; /* names, between spaces, that no attribute may have */
    const char *options;     /* those that it takes, between spaces, of the ones that not all do */

    /* Whether it keeps a table's name for its own use. */
    bool (*reserves)(struct span name);
    /* Completes `plan->layer`, which has its name, geometry type and reference system. */
    bool (*plan)(struct plan *plan, struct error *error);
    /* The schema before the rows go in, and what must wait until after. The second may be NULL. */
    bool (*create)(struct plan *plan, const struct database *database, struct error *error);
    bool (*finish)(const struct plan *plan, const struct database *database, struct error *error);

    /* Takes a table's name out of its lists, before one of that name is made in `successor`. */
    bool (*forget)(const char *name, const struct layout *successor,
                   const struct database *database, struct error *error);

    /* Around a change to a layer's rows or its index, which spx keeps in step itself. Either may be
     * NULL. */
    bool (*begin_edit)(const struct layer *layer, const struct database *database,
                       struct error *error);
    bool (*end_edit)(const struct layer *layer, const struct totals *totals,
                     const struct database *database, struct error *error);

    /* Adds its layers to the catalog, claiming their indexes. */
    bool (*discover)(struct catalog *catalog, const struct database *database, struct error *error);

    /* From WKB to what is stored, and back; in `room` if need be, which is a cleared builder. */
    bool (*wrap)(const struct layer *layer, struct span wkb, struct buffer *room,
                 struct span *stored, struct error *error);
    bool (*unwrap)(struct span stored, struct geometry_builder *room, struct span *wkb,
                   struct error *error);
};

extern const struct layout GPKG_LAYOUT, GEOPOLY_LAYOUT, TABLE_LAYOUT, RTREE_LAYOUT, HILBERT_LAYOUT;

/* Whether its layout records a reference system for it, if only an undefined one. */
static inline bool layer_has_srs(const struct layer *layer) {
    return layer->geometry && layer->layout != &TABLE_LAYOUT;
}

/* By name; or with none, the one that suits the output's. */
bool layout_find(const char *name, const char *output, const struct layout **layout,
                 struct error *error);

/* Refuses options, and a table's name if it is given, that do not go with the layout. */
bool layout_check(const struct layout *layout, const struct layout_options *options,
                  const char *name, struct error *error);

/* Every layout's forget(). */
bool layouts_forget(const char *name, const struct layout *successor,
                    const struct database *database, struct error *error);

/* For layouts: deletes the rows of `list`, if there is such a table, whose `column` is `name`. */
bool layout_unlist(const char *list, const char *column, const char *name,
                   const struct database *database, struct error *error);

bool catalog_read(struct catalog *catalog, const struct database *database, struct error *error);
void catalog_release(struct catalog *catalog);

/* The layer of this name, or with this index, or NULL. */
struct layer *catalog_find(const struct catalog *catalog, const char *name);

/* The layer of this name, or with none the only one. `option` is what names it. */
bool catalog_choose(struct catalog *catalog, const struct database *database, const char *name,
                    const char *option, struct layer **layer, struct error *error);

/* The curve that the options ask for, over these contents. */
struct hilbert_curve layout_curve(const struct layout_options *options,
                                  const struct contents *contents);

/* For layouts: moves the index of this name, if there is one, from `unclaimed` to the layer. */
void catalog_claim(struct catalog *catalog, const char *index, struct layer *layer);

/* For layouts: a layer of this table with nothing else known, and the adding of it. */
struct layer layer_of_table(const struct layout *layout, const char *table);
bool catalog_add(struct catalog *catalog, const struct database *database, struct layer layer,
                 struct error *error);
