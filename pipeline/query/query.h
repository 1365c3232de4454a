/* The features of a layer that meet some conditions. The index narrows the rows down, and exact
 * geometry then decides. */
#pragma once

#include "formats/geometry/predicates.h"
#include "pipeline/results/results.h"

/* Each is the option of its name. All zeros asks for every feature. */
struct query_options {
    const char *table, *select, *where;
    const char *bbox, *range;
    const char *shapes[PREDICATE_COUNT];
    const char *near, *distance, *limit;
    bool with_distance, clip;
};

bool query_run(const char *path, const struct query_options *options, struct results *results,
               struct error *error);

/* Appends the SQL for the rows that the query would look at, and in comments the tests that follow.
 */
bool query_explain(const char *path, const struct query_options *options, const struct job *job,
                   struct buffer *sql, struct error *error);
