/* How one shape lies to another, going by their interiors. */
#pragma once

#include <stdbool.h>

/* The numbers are those of geopoly_overlap(). */
enum relation {
    RELATION_APART, /* or they only touch */
    RELATION_OVERLAPS,
    RELATION_WITHIN,
    RELATION_CONTAINS,
    RELATION_EQUALS,
    RELATION_COUNT,
};

static inline enum relation relation_of(bool interiors_meet, bool first_sticks_out,
                                        bool second_sticks_out) {
    if (!interiors_meet) return RELATION_APART;
    if (first_sticks_out) return second_sticks_out ? RELATION_OVERLAPS : RELATION_CONTAINS;
    return second_sticks_out ? RELATION_WITHIN : RELATION_EQUALS;
}

/* How the second lies to the first. */
static inline enum relation relation_converse(enum relation relation) {
    return relation == RELATION_WITHIN     ? RELATION_CONTAINS
           : relation == RELATION_CONTAINS ? RELATION_WITHIN
                                           : relation;
}
