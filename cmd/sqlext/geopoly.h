/* What the geopoly functions share with each other and with the virtual table. */
#pragma once

#include "cmd/sqlext/extension.h"
#include "formats/geopoly/region.h"

/* Reads a polygon as geopoly does, from a blob or from JSON. */
bool ring_of_value(sqlite3_value *value, struct buffer *points);

/* A value that has been an argument of geopoly_overlap() or geopoly_within(). */
struct operand {
    int type;
    struct buffer source, points;
    double box[4];
    struct region region;
    bool is_polygon, has_region;
    uint64_t last_use;
};

/* The state of those two. It keeps the last few arguments, since in a search or a join one of them
 * stays the same from row to row. All zeros is ready for use. */
struct comparer {
    struct operand operands[4];
    uint64_t uses;
    struct buffer room;
};

void comparer_release(struct comparer *comparer);

/* Their user data is a comparer. */
sql_function geopoly_overlap, geopoly_within;
