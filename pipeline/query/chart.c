#include "pipeline/query/chart.h"

#include <stdlib.h>

/* Asking about a patch costs about as much as asking about this many points. */
enum { QUESTIONS_BEFORE_SURVEY = 16 };

enum { MOST_PATCHES = 1 << 13, MOST_HALVINGS = 40 };

struct patch {
    uint16_t halves; /* the index of the first, or 0 */
    uint8_t ground;
    uint8_t questions;
};

void chart_release(struct chart *chart) {
    free(chart->patches.items);
    *chart = (struct chart){0};
}

enum ground chart_survey(const struct geos *geos, const GEOSPreparedGeometry *area,
                         const double box[4]) {
    GEOSGeometry *rectangle =
        GEOSGeom_createRectangle_r(geos->handle, box[MIN_X], box[MIN_Y], box[MAX_X], box[MAX_Y]);
    enum ground ground =
        !rectangle                                                           ? GROUND_MIXED
        : GEOSPreparedIntersects_r(geos->handle, area, rectangle) == 0       ? GROUND_OUTSIDE
        : GEOSPreparedContainsProperly_r(geos->handle, area, rectangle) == 1 ? GROUND_INSIDE
                                                                             : GROUND_MIXED;
    geos_free(geos, rectangle);
    return ground;
}

/* Surveys a patch that has been asked about enough, and halves it if it is mixed. Without memory it
 * stays as it is. */
static void develop(struct chart *chart, size_t index, const struct geos *geos,
                    const GEOSPreparedGeometry *area, const double box[4]) {
    struct patch *patch = &chart->patches.items[index];
    if (patch->questions > QUESTIONS_BEFORE_SURVEY || patch->questions++ < QUESTIONS_BEFORE_SURVEY)
        return;
    if (!(box[MIN_X] < box[MAX_X] && box[MIN_Y] < box[MAX_Y])) return;
    size_t first = chart->patches.count;
    if ((patch->ground = (uint8_t)chart_survey(geos, area, box)) == GROUND_MIXED &&
        first + 2 <= MOST_PATCHES && list_push(&chart->patches, (struct patch){0}) &&
        list_push(&chart->patches, (struct patch){0}))
        chart->patches.items[index].halves = (uint16_t)first;
}

enum ground chart_look_up(struct chart *chart, const struct geos *geos,
                          const GEOSPreparedGeometry *area, const double whole[4],
                          const double box[4]) {
    double patch[4] = {whole[MIN_X], whole[MAX_X], whole[MIN_Y], whole[MAX_Y]};
    size_t index = 0;
    if (!box_encloses(2, whole, box) ||
        (!chart->patches.count && !list_push(&chart->patches, (struct patch){0})))
        return GROUND_MIXED;
    for (int halvings = 0; chart->patches.items[index].halves; halvings++) {
        size_t low = patch[MAX_X] - patch[MIN_X] >= patch[MAX_Y] - patch[MIN_Y] ? MIN_X : MIN_Y;
        double middle = patch[low] / 2 + patch[low + 1] / 2;
        bool is_high = box[low] >= middle;
        if ((!is_high && box[low + 1] > middle) || halvings == MOST_HALVINGS) return GROUND_MIXED;
        patch[low + !is_high] = middle;
        index = chart->patches.items[index].halves + is_high;
    }
    develop(chart, index, geos, area, patch);
    return chart->patches.items[index].ground;
}
