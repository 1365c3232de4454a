/* The fast path for two small polygons in doubles, which GEOS would spend microseconds on. */
#pragma once

#include "formats/core/buffer.h"
#include "formats/geometry/relation.h"

/* How one WKB lies to another, if each is a polygon of one short ring, and either two edges plainly
 * cross or no two come within rounding of each other. False if it cannot tell. */
bool relate_at_a_glance(struct span first, struct span second, enum relation *relation);
