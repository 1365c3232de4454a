/* The making of each topic's rows, and the forms of file that take them. */
#pragma once

#include "pipeline/report/report.h"

/* Each counts the topic's relations, and gives its rows to report_list(), in order. */
bool list_by_shape(struct report *report, struct topic *topic, struct error *error);
bool list_pairs(struct report *report, struct topic *topic, struct error *error);
bool list_invalid(struct report *report, struct topic *topic, struct error *error);

bool report_list(struct report *report, struct topic *topic, const struct report_row *row,
                 struct error *error);

#define RELATION_COLUMNS "id,relation"
#define PAIR_COLUMNS "a,b,relation"
#define VALIDITY_COLUMNS "id,reason,x,y"

struct topic_words {
    const char *option, *member; /* on the command line, and in JSON */
    const char *title, *columns;
};

extern const struct topic_words TOPIC_WORDS[TOPIC_COUNT];
extern const char *const RELATION_WORDS[RELATION_COUNT + 1];

/* The counts of a topic, as members of a JSON object. */
void topic_put_counts(const struct report *report, const struct topic *topic, struct buffer *out);

/* A form appends to the report's text. Any function may be NULL. */
struct report_form {
    const char *endings;     /* between spaces */
    const char *openings[4]; /* a file of this form starts with one; NULL ends them */
    bool has_one_topic, has_map;
    void (*begin)(struct report *report);
    void (*begin_topic)(struct report *report, const struct topic *topic);
    void (*put_row)(struct report *report, const struct topic *topic, const struct report_row *row);
    void (*end_topic)(struct report *report, const struct topic *topic);
    void (*end)(struct report *report, struct span summary);
};

/* By the path's ending; or NULL. */
const struct report_form *report_form_of(const char *path);
