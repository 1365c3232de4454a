/* Leaving out the members and rings of a geometry that have no vertex. */
#pragma once

#include "formats/geometry/builder.h"

/* Whether there is any to leave out. */
bool wkb_has_empty_parts(struct span wkb);

/* Reads a geometry that has no curves into a cleared builder, without them. */
bool wkb_prune(struct span wkb, struct geometry_builder *builder, struct error *error);
