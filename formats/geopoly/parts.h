/* From a geometry to the rings that a geopoly table holds: float32, counter-clockwise, no holes. */
#pragma once

#include "formats/geometry/builder.h"
#include "formats/geopoly/holes.h"

/* What does not come through as it was. */
enum part_loss {
    PART_NOT_POLYGON,  /* a geometry, or a member, of another type */
    PART_EMPTY,        /* a null or empty geometry */
    PART_COLLAPSED,    /* a ring with no area left in float32 */
    PART_OUT_OF_RANGE, /* a ring that float32, or a blob's count, cannot hold */
    PART_HOLE_FILLED,
    PART_BRIDGED, /* a polygon whose rings cross, and so could not be split */
    PART_CURVED,
    PART_Z_OR_M,
    PART_LOSS_COUNT,
};

/* All zeros is ready for use. */
struct part_maker {
    bool fills_holes;
    struct rings parts; /* of the last geometry */
    uint64_t losses[PART_LOSS_COUNT];

    struct rings polygon;
    bool shell_is_lost;
    bool has_counted_other; /* whether this multi-point or multi-line is among the losses */
    struct geometry_builder straightened;
};

void part_maker_release(struct part_maker *maker);

/* `wkb` has no data for a null geometry. */
bool part_maker_run(struct part_maker *maker, struct span wkb, struct error *error);
