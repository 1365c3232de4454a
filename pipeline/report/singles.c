/* The topics that judge each feature on its own: against a shape, or for validity. */
#include <stdio.h>
#include <stdlib.h>

#include "pipeline/query/shape.h"
#include "pipeline/query/walk.h"
#include "pipeline/report/topics.h"

/* One thread's. */
struct bench {
    SEPARATE struct judge judge;
    struct shape feature, given;
};

/* What one batch comes to. */
struct docket {
    SEPARATE LIST(struct report_row) rows;
    uint64_t relations[RELATION_COUNT + 1];
};

struct hearing {
    struct report *report;
    struct topic *topic;
    struct bench *benches;  /* by thread */
    struct docket *dockets; /* by slot */
};

static struct report_row row_of(const struct shape *shape) {
    struct report_row row = {
        .keys = {shape->key}, .rows = {shape->row}, .invalidity.place = {NAN, NAN}};
    memcpy(row.box, shape_box(shape), sizeof row.box);
    return row;
}

static bool is_listed(enum topic_kind kind, struct standing standing) {
    if (kind == TOPIC_EXPECT_WITHIN) return !standing.is_covered;
    if (kind == TOPIC_WITHIN)
        return standing.relation == RELATION_WITHIN || standing.relation == RELATION_EQUALS;
    return standing.relation != RELATION_APART && standing.relation != RELATION_COUNT;
}

static bool judge_by_shape(void *context, struct item item, const struct feature_cursor *feature,
                           struct error *error) {
    const struct hearing *hearing = context;
    struct bench *bench = &hearing->benches[item.thread];
    struct docket *docket = &hearing->dockets[item.slot];
    struct standing standing;
    bool is_read = shape_read(&bench->feature, &bench->judge, feature, error);
    if (is_read && shape_is_empty(&bench->feature)) return true;
    if (!is_read ||
        !shape_relate(&bench->feature, &bench->given, &bench->judge, &standing, error)) {
        if (error->kind != ERROR_DATA) return false;
        standing = (struct standing){RELATION_COUNT, false};
    }
    /* For the gate, a point or a line on the boundary has not left the shape. */
    if (hearing->topic->kind == TOPIC_EXPECT_WITHIN && standing.is_covered)
        standing.relation = RELATION_WITHIN;
    docket->relations[standing.relation]++;
    if (!is_listed(hearing->topic->kind, standing)) return true;
    struct report_row row = row_of(&bench->feature);
    row.relation = standing.relation;
    return list_push(&docket->rows, row) || fail_memory(error);
}

static bool judge_validity(void *context, struct item item, const struct feature_cursor *feature,
                           struct error *error) {
    const struct hearing *hearing = context;
    struct bench *bench = &hearing->benches[item.thread];
    bool is_read = shape_read(&bench->feature, &bench->judge, feature, error);
    struct report_row row = row_of(&bench->feature);
    if (!is_read && error->kind != ERROR_DATA) return false;
    if (!is_read)
        snprintf(row.invalidity.reason, sizeof row.invalidity.reason, "Unreadable: %.60s",
                 error->message);
    else if (!shape_is_empty(&bench->feature) &&
             !shape_validate(&bench->feature, &bench->judge, &row.invalidity, error))
        return false;
    return !row.invalidity.reason[0] || list_push(&hearing->dockets[item.slot].rows, row) ||
           fail_memory(error);
}

static bool deliver_docket(void *context, struct item item, struct error *error) {
    const struct hearing *hearing = context;
    struct docket *docket = &hearing->dockets[item.slot];
    for (size_t i = 0; i <= RELATION_COUNT; i++)
        hearing->topic->relations[i] += docket->relations[i];
    memset(docket->relations, 0, sizeof docket->relations);
    for (size_t i = 0; i < docket->rows.count; i++)
        if (!report_list(hearing->report, hearing->topic, &docket->rows.items[i], error))
            return false;
    docket->rows.count = 0;
    return true;
}

static bool hear(struct report *report, struct topic *topic, struct feature_walk walk,
                 struct error *error) {
    const struct job *job = &report->readers->job;
    struct hearing hearing = {report, topic, separate_array(job->threads, sizeof(struct bench)),
                              separate_array(conveyor_slots(job), sizeof(struct docket))};
    bool ok = (hearing.benches && hearing.dockets) || fail_memory(error);
    for (size_t i = 0; ok && topic->kind < TOPIC_PAIRS && i < job->threads; i++)
        ok = shape_copy(&hearing.benches[i].given, &hearing.benches[i].judge, &topic->shape,
                        report->table.layer, error);
    /* The gate lists what lies outside, and so must see every feature. */
    if (ok && topic->kind < TOPIC_EXPECT_WITHIN)
        walk.windows = search_window(shape_box(&hearing.benches->given));
    walk.readers = report->readers;
    walk.table = &report->table;
    walk.context = &hearing;
    walk.deliver = deliver_docket;
    ok = ok && feature_walk_run(&walk, error);

    for (size_t i = 0; hearing.benches && i < job->threads; i++) {
        struct bench *bench = &hearing.benches[i];
        shape_release(&bench->feature, &bench->judge);
        shape_release(&bench->given, &bench->judge);
        judge_release(&bench->judge);
    }
    for (size_t i = 0; hearing.dockets && i < conveyor_slots(job); i++)
        free(hearing.dockets[i].rows.items);
    free(hearing.benches);
    free(hearing.dockets);
    return ok;
}

bool list_by_shape(struct report *report, struct topic *topic, struct error *error) {
    if (!hear(report, topic,
              (struct feature_walk){.visit = judge_by_shape, .activity = "relating to the shape"},
              error))
        return false;
    uint64_t unseen = report->features - report->unplaced;
    for (size_t i = 0; i <= RELATION_COUNT; i++) unseen -= MIN(topic->relations[i], unseen);
    topic->relations[RELATION_APART] += unseen;
    return true;
}

bool list_invalid(struct report *report, struct topic *topic, struct error *error) {
    return hear(report, topic,
                (struct feature_walk){.visit = judge_validity, .activity = "checking validity"},
                error);
}
