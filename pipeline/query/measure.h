/* Distances: in a layer's own units, or between points on the globe. */
#pragma once

#include "pipeline/query/search.h"
#include "pipeline/query/shape.h"

struct measure {
    double limit;   /* in the layer's units, or on the globe in metres; infinite if there is none */
    bool is_metric; /* it was given in m or km */
    bool is_on_globe;
};

/* Reads --distance, which may be NULL. */
bool measure_parse(struct measure *measure, const char *text, struct error *error);

/* Refuses metres for a layer whose system is neither in degrees nor in metres. */
bool measure_suit(struct measure *measure, const struct layer *layer, struct error *error);

/* Where all lies that is within `distance` of something in a box. On the globe that is a point. */
struct search_windows measure_windows(const struct measure *measure, const double box[4],
                                      double distance);

/* On the globe, anything but a point is an ERROR_DATA. */
bool measure_admits(const struct measure *measure, const struct shape *shape, struct error *error);

/* Neither shape is empty. It fails for one that is not admitted. */
bool measure_between(const struct measure *measure, struct shape *a, struct shape *b,
                     struct judge *judge, double *distance, struct error *error);

/* The same for the test alone. `b` is the one that will be asked about again. */
bool measure_is_within(const struct measure *measure, struct shape *a, struct shape *b,
                       struct judge *judge, bool *is_within, struct error *error);
