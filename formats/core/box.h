/* Boxes of doubles: min0, max0, min1, max1, ... Sides belong to a box, and a NaN fails every test.
 */
#pragma once

#include <math.h>

#include "formats/core/limits.h"

enum { BOX_MAX_BOUNDS = 2 * LIMIT_DIMENSIONS };
enum { MIN_X, MAX_X, MIN_Y, MAX_Y };

static inline bool box_encloses(size_t dimensions, const double *outer, const double *inner) {
    bool encloses = true;
    for (size_t i = 0; i < 2 * dimensions; i += 2)
        encloses &= (outer[i] <= inner[i]) & (inner[i + 1] <= outer[i + 1]);
    return encloses;
}

static inline bool box_meets(size_t dimensions, const double *a, const double *b) {
    bool meets = true;
    for (size_t i = 0; i < 2 * dimensions; i += 2) meets &= (a[i] <= b[i + 1]) & (b[i] <= a[i + 1]);
    return meets;
}

/* Makes a box that holds nothing, for box_extend() to grow. */
static inline void box_clear(size_t dimensions, double *box) {
    for (size_t i = 0; i < 2 * dimensions; i += 2) box[i] = INFINITY, box[i + 1] = -INFINITY;
}

static inline void box_extend(size_t dimensions, double *box, const double *other) {
    for (size_t i = 0; i < 2 * dimensions; i += 2) {
        box[i] = MIN(other[i], box[i]);
        box[i + 1] = MAX(other[i + 1], box[i + 1]);
    }
}

static inline bool box_is_empty(const double *box) {
    return !(box[0] <= box[1]);
}
