/* The parts of the rtree layout that serve elsewhere too. */
#pragma once

#include "pipeline/layouts/layout.h"

/* The index that the layout gives a layer of geometries or of boxes. */
struct rtree_table rtree_index_of(const struct layer *layer, struct rtree_space space,
                                  struct pool *pool);

/* Lists a table of WKB in geometry_columns, and its system in spatial_ref_sys. */
bool rtree_register_geometry(struct layer *layer, const struct database *database,
                             struct error *error);

/* For a layout that stores WKB as it is. */
bool wkb_wrap(const struct layer *layer, struct span wkb, struct buffer *room, struct span *stored,
              struct error *error);
bool wkb_unwrap(struct span stored, struct span *wkb, struct error *error);
