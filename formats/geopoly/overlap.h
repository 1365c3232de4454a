/* A region is what an odd number of rings enclose, which is the union of some parts only if their
 * interiors do not meet. */
#pragma once

#include "formats/core/buffer.h"

/* Whether any two rings of a WKB, whose vertices are float32 and which has no holes, overlap. */
bool parts_overlap(struct span wkb, bool *overlap, struct error *error);
