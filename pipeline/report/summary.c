/* The counts of a report, in words and in JSON. */
#include <inttypes.h>

#include "formats/core/text.h"
#include "pipeline/report/topics.h"

const struct topic_words TOPIC_WORDS[] = {
    {"--within", "within", "Features within the shape", RELATION_COLUMNS},
    {"--overlap", "overlap", "Features that overlap the shape", RELATION_COLUMNS},
    {"--expect-within", "expect_within", "Features that are not within the shape",
     RELATION_COLUMNS},
    {"--pairs", "pairs", "Pairs whose interiors meet", PAIR_COLUMNS},
    {"--validity", "validity", "Invalid geometries", VALIDITY_COLUMNS},
};

const char *const RELATION_WORDS[] = {"outside",  "overlaps", "within",
                                      "contains", "equals",   "undecided"};

struct count {
    const char *member, *words;
    uint64_t value;
    bool is_rare; /* and so not worth a word when it is 0 */
};

enum { MOST_COUNTS = 6 };

static size_t counts_of(const struct report *report, const struct topic *topic,
                        struct count counts[MOST_COUNTS]) {
    const uint64_t *relations = topic->relations;
    size_t count = 0;
    if (topic->kind == TOPIC_VALIDITY) {
        counts[count++] = (struct count){
            "valid", "valid", report->features - report->unplaced - topic->row_count, false};
        counts[count++] = (struct count){"invalid", "invalid", topic->row_count, false};
    } else if (topic->kind == TOPIC_PAIRS) {
        counts[count++] = (struct count){"count", "in all", topic->row_count, false};
        for (enum relation relation = RELATION_OVERLAPS; relation < RELATION_COUNT; relation++)
            counts[count++] = (struct count){RELATION_WORDS[relation], RELATION_WORDS[relation],
                                             relations[relation], true};
    } else {
        counts[count++] = (struct count){
            "within", "within", relations[RELATION_WITHIN] + relations[RELATION_EQUALS], false};
        counts[count++] =
            (struct count){"partly", "partly over", relations[RELATION_OVERLAPS], false};
        counts[count++] = (struct count){"around", "around", relations[RELATION_CONTAINS], false};
        counts[count++] = (struct count){"outside", "outside", relations[RELATION_APART], false};
    }
    if (topic->kind != TOPIC_VALIDITY)
        counts[count++] = (struct count){"undecided", "undecided", relations[RELATION_COUNT], true};
    if (topic->kind != TOPIC_PAIRS)
        counts[count++] =
            (struct count){"no_geometry", "without a geometry", report->unplaced, true};
    return count;
}

void topic_put_counts(const struct report *report, const struct topic *topic, struct buffer *out) {
    struct count counts[MOST_COUNTS];
    size_t count = counts_of(report, topic, counts);
    for (size_t i = 0; i < count; i++)
        buffer_printf(out, "%s\"%s\":%" PRIu64, i ? "," : "", counts[i].member, counts[i].value);
}

void report_put_text(const struct report *report, struct buffer *out) {
    for (const struct topic *topic = report->topics;
         report->is_complete && topic < report->topics + TOPIC_COUNT; topic++) {
        if (!topic->is_wanted) continue;
        struct count counts[MOST_COUNTS];
        size_t count = counts_of(report, topic, counts);
        buffer_printf(out, "  %s:", TOPIC_WORDS[topic->kind].option + strlen("--"));
        for (size_t i = 0; i < count; i++)
            if (counts[i].value || !counts[i].is_rare)
                buffer_printf(out, "%s %" PRIu64 " %s", i ? "," : "", counts[i].value,
                              counts[i].words);
        buffer_put_char(out, '\n');
    }
}

void report_put_json(const struct report *report, struct buffer *out) {
    if (!report->is_complete) return;
    buffer_printf(out, ",\"features\":%" PRIu64, report->features);
    for (const struct topic *topic = report->topics; topic < report->topics + TOPIC_COUNT;
         topic++) {
        if (!topic->is_wanted) continue;
        buffer_printf(out, ",\"%s\":{", TOPIC_WORDS[topic->kind].member);
        topic_put_counts(report, topic, out);
        buffer_put_char(out, '}');
    }
}
