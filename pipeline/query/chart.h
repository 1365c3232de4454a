/* What GEOS has said of the parts of an area's box, so that it need not be asked about each of many
 * small shapes there. The box is halved, and its halves again, as far as there are questions. */
#pragma once

#include "formats/geometry/geos.h"

enum ground { GROUND_MIXED, GROUND_OUTSIDE, GROUND_INSIDE };

/* All zeros is blank. */
struct chart {
    LIST(struct patch) patches;
};

void chart_release(struct chart *chart);

/* Asks GEOS whether a box, which is not flat, is clear of the area or in its interior. */
enum ground chart_survey(const struct geos *geos, const GEOSPreparedGeometry *area,
                         const double box[4]);

/* Whether `box` is known to be clear of the area, or in its interior. `whole` is the area's own
 * box. */
enum ground chart_look_up(struct chart *chart, const struct geos *geos,
                          const GEOSPreparedGeometry *area, const double whole[4],
                          const double box[4]);
