/* Exact tests on points. Every decision of the polygon kernel comes down to these. */
#pragma once

#include "formats/geometry/geometry.h"

/* The slow half of turn(). */
int turn_exactly(struct point a, struct point b, struct point c, struct point d);

/* 1 if the way from `c` to `d` points to the left of that from `a` to `b`, -1 if to the right, and
 * 0 if they are parallel. It is exact for coordinates in the range of float32. */
static inline int turn(struct point a, struct point b, struct point c, struct point d) {
    const double relative_error = 0x1p-51; /* above Shewchuk's bound for this expression */
    double left = (b.x - a.x) * (d.y - c.y), right = (b.y - a.y) * (d.x - c.x);
    double margin = relative_error * (fabs(left) + fabs(right));
    if (left - right > margin) return 1;
    if (right - left > margin) return -1;
    return margin == 0 || (point_equals(a, c) && point_equals(b, d)) ? 0 : turn_exactly(a, b, c, d);
}

/* 1 if `c` is to the left of the line from `a` to `b`, -1 if to the right, and 0 if on it. */
static inline int orient(struct point a, struct point b, struct point c) {
    return turn(a, b, a, c);
}

/* By x, and then by y: the order in which a sweep from the left meets points. */
static inline int point_order(struct point a, struct point b) {
    return a.x != b.x ? (a.x > b.x) - (a.x < b.x) : (a.y > b.y) - (a.y < b.y);
}

/* A segment, with `left` before `right` in that order. */
struct segment {
    struct point left, right;
};

static inline struct segment segment_between(struct point a, struct point b) {
    return point_order(a, b) < 0 ? (struct segment){a, b} : (struct segment){b, a};
}

/* Whether each passes from one side of the other to the other side, between its ends. */
static inline bool segments_cross(struct segment a, struct segment b) {
    if (MAX(a.left.y, a.right.y) <= MIN(b.left.y, b.right.y) ||
        MAX(b.left.y, b.right.y) <= MIN(a.left.y, a.right.y))
        return false;
    return orient(a.left, a.right, b.left) * orient(a.left, a.right, b.right) < 0 &&
           orient(b.left, b.right, a.left) * orient(b.left, b.right, a.right) < 0;
}

/* Of two that a sweep meets together: 1 if `a` starts out above `b`, -1 if below, 0 if along it. */
static inline int segment_order(struct segment a, struct segment b) {
    bool a_is_later = point_order(a.left, b.left) >= 0;
    struct segment later = a_is_later ? a : b, earlier = a_is_later ? b : a;
    int side = orient(earlier.left, earlier.right, later.left);
    if (!side) side = orient(earlier.left, earlier.right, later.right);
    return a_is_later ? side : -side;
}
