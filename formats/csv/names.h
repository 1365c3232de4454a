/* What the names of columns say about where a row is. */
#pragma once

#include "formats/core/base.h"

/* The columns of a point are x and y; those of a box are minx, maxx, miny and maxy. */
struct named_location {
    size_t columns[4];
    size_t count;
    bool geographic;
    bool is_doubtful; /* the names have other meanings too */
};

/* Lists the points and boxes that `names` offer, up to `capacity`, and returns how many there
 * are. Plain names (lon, lat) hide prefixed ones (stop_lon), which hide doubtful ones (Breite);
 * but x and y never hide a longitude and a latitude. */
size_t names_find_locations(const struct span *names, size_t count, struct named_location *found,
                            size_t capacity);

/* Whether the name says longitude or latitude. */
bool name_is_geographic(struct span name);

/* The first name, or else `count`, which says that a longitude or a latitude is not all in its own
 * column, or counts backward: lat_sec, lat_min without lat_max, lon_dir, N/S, Longitude (W). */
size_t names_find_qualifier(const struct span *names, size_t count);

/* Whether the name says geometry: geom, the_geom, WKT... */
bool name_is_geometry(struct span name);
