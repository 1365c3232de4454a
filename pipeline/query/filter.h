/* A query's conditions on where features are, and each thread's means of testing them. */
#pragma once

#include "pipeline/query/measure.h"
#include "pipeline/query/query.h"
#include "pipeline/query/source.h"

/* All zeros is safe to release. */
struct filter {
    const struct query_options *options;
    struct search_windows range; /* of --bbox or --range; none if neither is given */
    size_t range_dimensions;
    struct geometry_builder shapes[PREDICATE_COUNT]; /* those that are given have bytes */
    struct geometry_builder centre;                  /* of --near */
    struct measure measure;
    uint64_t limit;

    struct query_source source;
    struct inspector *inspectors; /* by thread */
    size_t inspector_count;
};

/* One thread's. */
struct inspector {
    SEPARATE struct judge judge;
    struct shape shapes[PREDICATE_COUNT], centre;

    /* The feature in hand. */
    struct shape feature;
    double box[BOX_MAX_BOUNDS];
    bool has_box;

    struct shape window;
    struct geometry_builder clipped;
    uint64_t simplified; /* features that lost their M or their arcs to --clip */
};

/* Reads the options, and opens the layer with the columns in `select`. */
bool filter_open(struct filter *filter, const char *path, const struct query_options *options,
                 const char *select, const struct job *job, struct error *error);
void filter_release(struct filter *filter);

/* Where the features that pass must be, --near aside. None if they can be anywhere. */
struct search_windows filter_windows(const struct filter *filter);

/* Takes a feature in hand, and tests it by all but --near. */
bool filter_test(const struct filter *filter, struct inspector *inspector,
                 const struct feature_cursor *feature, bool *passes, struct error *error);

/* Gives the feature in hand to the results, clipped if that is asked for. */
bool filter_emit(const struct filter *filter, struct inspector *inspector,
                 const struct sql_value *values, struct results *results, struct item batch,
                 struct error *error);

/* Puts the feature's place before an ERROR_DATA. False. */
bool filter_fail_at(const struct feature_cursor *feature, struct error *error);

/* Gives the results what is nearest to --near, in order. */
bool filter_find_nearest(struct filter *filter, struct results *results, struct error *error);
