/* Hilbert's curve through a square grid, and the stretches of it that cover a box.
 *
 * A coordinate's cell is trunc((x - min) * (2^bits - 1) / (max - min)), as in Apache Calcite. What
 * lies outside the extent has the nearest cell. The curve starts in the south-west, and ends in the
 * south-east. */
#pragma once

#include "formats/core/box.h"

enum { HILBERT_MAX_BITS = 31, HILBERT_MAX_RANGES = 256 };

struct hilbert_curve {
    double extent[4];
    unsigned bits; /* for each axis, from 1 */
};

#define HILBERT_OF_CALCITE ((struct hilbert_curve){{-180, 180, -90, 90}, 8})

uint64_t hilbert_code(const struct hilbert_curve *curve, double x, double y);

/* Both ends belong to it. */
struct hilbert_range {
    uint64_t first, last;
};

/* Gives at most `most` (one or more) ranges, in order and apart, that have the code of every point
 * in the box; and says how many. Where that few can be exact, they mostly are; else they take in
 * some more. */
size_t hilbert_cover(const struct hilbert_curve *curve, const double box[4],
                     struct hilbert_range *ranges, size_t most);
