#include "pipeline/query/measure.h"

#include "formats/geometry/distance.h"

/* The mean radius of the WGS 84 ellipsoid, in metres. */
#define GLOBE_RADIUS 6371008.8
#define DEGREE (M_PI / 180)

/* Far more than rounding can take from a window's side. */
#define SLACK 1e-9

bool measure_parse(struct measure *measure, const char *text, struct error *error) {
    *measure = (struct measure){.limit = INFINITY};
    if (!text) return true;
    struct span number = text_trim(span_of(text));
    size_t unit = text_ends_with(number, "km") ? 2 : text_ends_with(number, "m");
    number.size -= unit;
    if (!parse_double(text_trim(number), &measure->limit) || measure->limit < 0)
        return fail_usage(error,
                          "--distance takes a number that is not negative, with m or km after it "
                          "or in the table's units; not '%s'",
                          text);
    measure->limit *= unit == 2 ? 1000 : 1;
    measure->is_metric = unit > 0;
    return true;
}

bool measure_suit(struct measure *measure, const struct layer *layer, struct error *error) {
    enum srs_unit unit = srs_unit(&layer->srs);
    measure->is_on_globe = measure->is_metric && unit == UNIT_DEGREES;
    return !measure->is_metric || unit != UNIT_OTHER ||
           fail_usage(error,
                      "the reference system of '%s' is %s, so its units are not known to be "
                      "degrees or metres; give --distance without a unit",
                      layer->name, srs_label(&layer->srs).text);
}

/* Longitudes may be stored from -360 to 360, so one stretch of them has up to three spellings. */
static struct search_windows windows_on_globe(struct point centre, double distance) {
    double angle = distance / GLOBE_RADIUS / DEGREE * (1 + SLACK) + SLACK, south = centre.y - angle,
           north = centre.y + angle;
    double sine = sin(angle * DEGREE) / cos(centre.y * DEGREE);
    if (south <= -90 || north >= 90 || sine > 0.999)
        return search_window((double[]){-INFINITY, INFINITY, south, north});

    struct search_windows windows = {.count = 3};
    double half = asin(sine) / DEGREE * (1 + SLACK) + SLACK, middle = remainder(centre.x, 360);
    for (size_t i = 0; i < windows.count; i++) {
        double x = middle + 360 * ((double)i - 1);
        memcpy(windows.boxes[i], (double[]){x - half, x + half, south, north}, 4 * sizeof(double));
    }
    return windows;
}

struct search_windows measure_windows(const struct measure *measure, const double box[4],
                                      double distance) {
    if (measure->is_on_globe)
        return windows_on_globe((struct point){box[MIN_X], box[MIN_Y]}, distance);
    double grown[4];
    for (size_t i = 0; i < 4; i++)
        grown[i] = box[i] + (i % 2 ? 1 : -1) * (distance + 1e-15 * (distance + fabs(box[i])));
    return search_window(grown);
}

/* The haversine formula. */
static double arc_between(const double *a, const double *b) {
    double across = sin((b[MIN_X] - a[MIN_X]) * DEGREE / 2),
           up = sin((b[MIN_Y] - a[MIN_Y]) * DEGREE / 2);
    double square = up * up + cos(a[MIN_Y] * DEGREE) * cos(b[MIN_Y] * DEGREE) * across * across;
    return 2 * GLOBE_RADIUS * asin(sqrt(MAX(MIN(square, 1), 0)));
}

static bool is_point(const struct shape *shape) {
    const double *box = shape_box(shape);
    return box[MIN_X] == box[MAX_X] && box[MIN_Y] == box[MAX_Y];
}

bool measure_admits(const struct measure *measure, const struct shape *shape, struct error *error) {
    return !measure->is_on_globe || shape_is_empty(shape) || is_point(shape) ||
           fail_data(error,
                     "distances on the globe are between points, and here is a %s; give "
                     "--distance in degrees, or reproject with ingest --to-srs",
                     GEOMETRY_KINDS[shape->geometry.summary.type].name);
}

bool measure_between(const struct measure *measure, struct shape *a, struct shape *b,
                     struct judge *judge, double *distance, struct error *error) {
    if (is_point(a) && is_point(b)) {
        double dx = shape_box(a)[MIN_X] - shape_box(b)[MIN_X],
               dy = shape_box(a)[MIN_Y] - shape_box(b)[MIN_Y];
        *distance = measure->is_on_globe ? arc_between(shape_box(a), shape_box(b))
                                         : sqrt(dx * dx + dy * dy);
        return true;
    }
    return measure_admits(measure, a, error) && measure_admits(measure, b, error) &&
           shape_make_exact(a, judge, error) && shape_make_exact(b, judge, error) &&
           distance_between(&judge->geos, a->exact, b->exact, NULL, distance, error);
}

bool measure_is_within(const struct measure *measure, struct shape *a, struct shape *b,
                       struct judge *judge, bool *is_within, struct error *error) {
    /* From this size, an index of its edges repays the making. */
    const size_t large = 2 * KIB;
    double distance = 0;
    if (!measure->is_on_globe && b->geometry.wkb.size >= large)
        return (*is_within = shape_survey(b, shape_box(a)) == GROUND_INSIDE) ||
               (shape_prepare(b, judge, error) && shape_make_exact(a, judge, error) &&
                distance_is_within(&judge->geos, a->exact, b->exact, b->prepared, measure->limit,
                                   is_within, error));
    if (!measure_between(measure, a, b, judge, &distance, error)) return false;
    *is_within = distance <= measure->limit;
    return true;
}
