/* The parts of the rtree layout that serve elsewhere too. */
#pragma once

#include "pipeline/layouts/layout.h"

/* The index that the layout gives a layer of geometries or of boxes. */
struct rtree_table rtree_index_of(const struct layer *layer, struct rtree_space space,
                                  struct pool *pool);

/* Gives an index the auxiliary columns in a list such as "a,b", which may be NULL. */
bool rtree_choose_aux(struct rtree_table *index, const char *list, struct attributes attributes,
                      struct pool *pool, struct error *error);

bool rtree_reserves(struct span name);

/* Finds or adds a system's row in spatial_ref_sys, and reads one. An undefined one has the srid 0.
 */
bool rtree_register_srs(const struct srs *srs, const struct database *database, int64_t *srid,
                        struct error *error);
bool rtree_read_srs(struct layer *layer, int64_t srid, const struct database *database,
                    struct pool *pool, struct error *error);

/* Lists a table of WKB in geometry_columns, and its system in spatial_ref_sys. */
bool rtree_register_geometry(struct layer *layer, const struct database *database,
                             struct error *error);

/* For a layout that stores WKB as it is. */
bool wkb_wrap(const struct layer *layer, struct span wkb, struct buffer *room, struct span *stored,
              struct error *error);
bool wkb_unwrap(struct span stored, struct geometry_builder *room, struct span *wkb,
                struct error *error);
