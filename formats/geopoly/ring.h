/* A ring as geopoly has it: vertices that float32 can hold, without the closing one. */
#pragma once

#include "formats/core/buffer.h"
#include "formats/geopoly/orient.h"

struct ring {
    struct point *points;
    size_t count;
};

/* The ring whose points are in a buffer. */
static inline struct ring ring_in(const struct buffer *points) {
    return (struct ring){(void *)points->data, points->size / sizeof(struct point)};
}

static inline struct point ring_next(struct ring ring, size_t index) {
    return ring.points[index + 1 < ring.count ? index + 1 : 0];
}

/* Without `volatile`, the vectorizer of GCC 12.2 leaves the rounding out. */
static inline struct point point_to_float(struct point point) {
    volatile float x = (float)point.x, y = (float)point.y;
    return (struct point){x, y};
}

/* These replace the contents of `points`. They are false for what geopoly takes for no polygon,
 * and if the buffer has failed. */
bool ring_from_blob(struct span blob, struct buffer *points);
bool ring_from_json(struct span text, struct buffer *points);

/* Appends a little-endian blob. */
void ring_put_blob(struct ring ring, struct buffer *out);

/* Negative if it runs clockwise. */
double ring_signed_area(struct ring ring);

void ring_box(struct ring ring, double box[4]);

/* Keeps the first vertex, and reverses the others. */
void ring_reverse(struct ring ring);

/* The numbers are those of geopoly_contains_point(). */
enum ring_side { RING_OUTSIDE, RING_BOUNDARY, RING_INSIDE };
enum ring_side ring_locate(struct ring ring, struct point point);
