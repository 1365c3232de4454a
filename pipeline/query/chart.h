/* An area's edges in order of height, to tell at little cost what lies plainly inside it or plainly
 * outside. Whatever comes within rounding of an edge is left to GEOS. */
#pragma once

#include "formats/geometry/builder.h"

enum ground { GROUND_MIXED, GROUND_OUTSIDE, GROUND_INSIDE };

/* All zeros is blank. */
struct chart {
    LIST(struct reach) reaches; /* runs of edges, then groups of those, and last the whole */
    size_t run_count, ordinates;
    bool is_drawn;
};

void chart_release(struct chart *chart);

/* Whether `box` is known to be clear of `area`, or in its interior; never, if that is no polygon or
 * multipolygon. The chart is drawn on first use, and the area must not change while it lasts. */
enum ground chart_look_up(struct chart *chart, const struct geometry_builder *area,
                          const double box[4]);
