/* Which columns of a CSV file say where a row is. */
#pragma once

#include "formats/core/box.h"
#include "formats/core/error.h"

/* What the user said, by the options of the same names. All zeros leaves it to the file. */
struct location_request {
    const char *x, *y, *z, *geometry, *box;
    bool no_geometry;
};

struct location {
    enum { LOCATION_NONE, LOCATION_POINT, LOCATION_BOX, LOCATION_GEOMETRY } kind;
    size_t columns[BOX_MAX_BOUNDS];
    size_t count;
    bool geographic;  /* their names say longitude and latitude */
    bool is_doubtful; /* they were chosen by names that have other meanings too */
};

/* `has_geometry` tells the columns that have one in their first rows.
 * A name on the command line is the first column spelled just so, or else in any letter case. */
bool location_find(const struct location_request *request, const struct span *names,
                   const bool *has_geometry, size_t count, struct location *location,
                   struct error *error);
