/* Coordinates as people type them. */
#pragma once

#include <math.h>

#include "formats/core/value.h"

/* What a cell's hemisphere letter says it is. */
enum coordinate_axis { COORDINATE_EITHER, COORDINATE_LONGITUDE, COORDINATE_LATITUDE };

/* Reads 12.5, +12,5, 12.5°S, S 12.5, 12°30'15"N, 12 30 15 N, 12:30:15 or 12d30m15s. The result is
 * finite. `is_angle` tells that it had degrees or a hemisphere. */
struct coordinate {
    double value;
    enum coordinate_axis axis;
    bool is_angle;
};
bool coordinate_parse(struct span text, struct coordinate *coordinate);

/* The bound of a box: a coordinate, or a timestamp in Unix seconds. NaN if it is neither. */
double bound_of_text(struct span text);

static inline double bound_of_value(const struct value *value) {
    if (value_is_number(value)) return value_to_double(value);
    return value->kind == VALUE_TEXT ? bound_of_text(value->text) : NAN;
}
