/* What verify tells of the features themselves, by exact geometry, and the gates that hang on it.
 *
 * report_open() comes before any long work, so that a wrong request fails at once. report_run()
 * follows verify(), and report_publish() puts the file of rows in place. */
#pragma once

#include "formats/geometry/geos.h"
#include "pipeline/layouts/features.h"
#include "pipeline/runtime/output.h"
#include "pipeline/verify/verify.h"

/* Each is the option of its name. All zeros asks for nothing. */
struct report_options {
    const char *within, *overlap, *expect_within, *expect_rows;
    bool pairs, validity, expect_no_overlaps, expect_valid;
    const char *path; /* of --report */
};

bool report_is_wanted(const struct report_options *options);

/* The topics that have a shape come first. */
enum topic_kind {
    TOPIC_WITHIN,
    TOPIC_OVERLAP,
    TOPIC_EXPECT_WITHIN,
    TOPIC_PAIRS,
    TOPIC_VALIDITY,
    TOPIC_COUNT
};

/* A feature that a topic lists, or a pair of them. */
struct report_row {
    int64_t keys[2], rows[2];
    enum relation relation; /* RELATION_COUNT if it could not be decided */
    double box[4];          /* about where it is */
    struct invalidity invalidity;
};

struct topic {
    enum topic_kind kind;
    bool is_wanted, is_gate;
    bool is_listed; /* in the file */
    struct geometry_builder shape;
    uint64_t relations[RELATION_COUNT + 1]; /* how many have each; last, the undecided */
    uint64_t row_count;
    struct report_row first_row;
};

/* All zeros is safe to release. */
struct report {
    const struct report_options *options;
    struct topic topics[TOPIC_COUNT];
    uint64_t fewest_rows, most_rows;

    struct readers *readers;
    struct layer layer; /* the verdict's, less an index that has faults */
    struct feature_table table;
    uint64_t features, unplaced;
    bool is_complete;
    struct pool pool;

    const struct report_form *form; /* NULL without a file */
    struct output output;
    struct buffer text; /* what has yet to be written to it */
    struct map *map;
};

bool report_open(struct report *report, const struct report_options *options, const struct job *job,
                 struct error *error);

/* Reports on the verdict's one layer, and adds a fault to it for each gate that is missed. */
bool report_run(struct report *report, struct readers *readers, struct verdict *verdict,
                struct error *error);

/* `summary` is the verdict in words, for the forms that show it. */
bool report_publish(struct report *report, struct span summary, struct error *error);

/* Before the readers are closed. It may be called again. */
void report_release(struct report *report);

/* A line for each topic; and the same as members of a JSON object. */
void report_put_text(const struct report *report, struct buffer *out);
void report_put_json(const struct report *report, struct buffer *out);
