#include "pipeline/report/report.h"

#include <inttypes.h>

#include "formats/core/system.h"
#include "pipeline/query/argument.h"
#include "pipeline/report/map.h"
#include "pipeline/report/topics.h"

#define FLUSH_BYTES (256 * KIB)

bool report_is_wanted(const struct report_options *options) {
    return options->within || options->overlap || options->expect_within || options->expect_rows ||
           options->pairs || options->validity || options->expect_no_overlaps ||
           options->expect_valid || options->path;
}

static bool read_count(struct span text, uint64_t *count) {
    int64_t value;
    if (!text.size) return true;
    return parse_integer(text, &value) && value >= 0 && (*count = (uint64_t)value, true);
}

/* MIN, MIN..MAX, MIN.. or ..MAX */
static bool read_row_limits(struct report *report, const char *text, struct error *error) {
    report->most_rows = UINT64_MAX;
    if (!text) return true;
    const char *dots = strstr(text, "..");
    return (strpbrk(text, "0123456789") &&
            read_count(dots ? span_between(text, dots) : span_of(text), &report->fewest_rows) &&
            (!dots || read_count(span_of(dots + 2), &report->most_rows)) &&
            report->fewest_rows <= report->most_rows) ||
           fail_usage(error, "--expect-rows takes MIN or MIN..MAX, such as 1000..2000, not '%s'",
                      text);
}

/* A file with room for one topic has the one that was asked for, rather than a gate's. */
static bool choose_listed(struct report *report, struct error *error) {
    const struct report_options *options = report->options;
    const bool asked[TOPIC_COUNT] = {options->within, options->overlap, false, options->pairs,
                                     options->validity};
    bool any_asked = memchr(asked, true, sizeof asked);
    size_t count = 0;
    for (size_t i = 0; i < TOPIC_COUNT; i++)
        count += report->topics[i].is_listed =
            report->form->has_one_topic && any_asked ? asked[i] : report->topics[i].is_wanted;
    if (count > 1 && report->form->has_one_topic)
        return fail_usage(
            error,
            "a CSV file holds one report, and %zu are asked for; use a .json or an .html file",
            count);
    return count || report->form->has_map ||
           fail_usage(
               error,
               "--report has nothing to list; add --within, --overlap, --pairs or --validity");
}

static bool open_file(struct report *report, const char *path, struct error *error) {
    if (!(report->form = report_form_of(path)))
        return fail_usage(error,
                          "--report goes by the file's ending, which must be .csv, .json, .svg or "
                          ".html, and this is '%s'",
                          path);
    return choose_listed(report, error) && output_open(&report->output, path, error) &&
           output_check_earlier(&report->output, report->form->openings,
                                "is not a report; remove it, or name another file", error);
}

static bool read_shape(struct topic *topic, const char *text, const char *report_path,
                       const struct job *job, struct error *error) {
    const char *path = text + 1;
    return (text[0] != '@' || target_check_distinct(report_path, &path, 1, error)) &&
           argument_shape(TOPIC_WORDS[topic->kind].option, text, job, &topic->shape, error);
}

bool report_open(struct report *report, const struct report_options *options, const struct job *job,
                 struct error *error) {
    const char *shapes[TOPIC_COUNT] = {options->within, options->overlap, options->expect_within};
    const bool gates[TOPIC_COUNT] = {false, false, options->expect_within,
                                     options->expect_no_overlaps, options->expect_valid};
    const bool asked[TOPIC_COUNT] = {
        [TOPIC_PAIRS] = options->pairs, [TOPIC_VALIDITY] = options->validity};
    *report = (struct report){.options = options};
    for (enum topic_kind kind = 0; kind < TOPIC_COUNT; kind++) {
        struct topic *topic = &report->topics[kind];
        *topic = (struct topic){.kind = kind,
                                .is_wanted = shapes[kind] || gates[kind] || asked[kind],
                                .is_gate = gates[kind]};
        if (shapes[kind] && !read_shape(topic, shapes[kind], options->path, job, error))
            return false;
    }
    return read_row_limits(report, options->expect_rows, error) &&
           (!options->path || open_file(report, options->path, error));
}

static bool flush(struct report *report, struct error *error) {
    bool ok = buffer_check(&report->text, error) &&
              file_write(report->output.fd, buffer_span(&report->text), report->output.target.name,
                         error);
    report->text.size = 0;
    return ok;
}

bool report_list(struct report *report, struct topic *topic, const struct report_row *row,
                 struct error *error) {
    if (topic->row_count++ == 0) topic->first_row = *row;
    if (!topic->is_listed) return true;
    if (report->form->put_row) report->form->put_row(report, topic, row);
    if (report->map) return map_mark(report->map, topic, row, error);
    return report->text.size < FLUSH_BYTES || flush(report, error);
}

static void check_gate(const struct topic *topic, struct findings *findings) {
    const struct report_row *first = &topic->first_row;
    uint64_t count = topic->row_count;
    const char *verb = count == 1 ? "is" : "are";
    uint64_t undecided = topic->relations[RELATION_COUNT];
    if (topic->is_gate && topic->kind == TOPIC_PAIRS && undecided)
        findings_add(findings, FAULT_EXPECTATION,
                     "--expect-no-overlaps: %" PRIu64
                     " pair%s cannot be decided; --validity lists the geometries to mend",
                     undecided, plural(undecided));
    if (!topic->is_gate || !count) return;
    if (topic->kind == TOPIC_PAIRS)
        findings_add(findings, FAULT_EXPECTATION,
                     "--expect-no-overlaps: there %s %" PRIu64
                     " pair%s of features whose interiors meet; the first is id %" PRId64
                     " and id %" PRId64,
                     verb, count, plural(count), first->keys[0], first->keys[1]);
    else if (topic->kind == TOPIC_VALIDITY)
        findings_add(findings, FAULT_EXPECTATION,
                     "--expect-valid: %" PRIu64 " feature%s %s invalid; the first is id %" PRId64
                     ": %s",
                     count, plural(count), verb, first->keys[0], first->invalidity.reason);
    else
        findings_add(findings, FAULT_EXPECTATION,
                     "--expect-within: %" PRIu64
                     " feature%s %s not within the shape; the first is id %" PRId64,
                     count, plural(count), verb, first->keys[0]);
}

static bool run_topic(struct report *report, struct topic *topic, struct error *error) {
    const struct layer *layer = report->table.layer;
    const struct report_form *form = report->form;
    if (topic->kind < TOPIC_PAIRS &&
        !argument_check_srs(TOPIC_WORDS[topic->kind].option, &topic->shape, &layer->srs, error))
        return false;
    if (topic->is_listed && form->begin_topic) form->begin_topic(report, topic);
    if (!(topic->kind == TOPIC_PAIRS      ? list_pairs
          : topic->kind == TOPIC_VALIDITY ? list_invalid
                                          : list_by_shape)(report, topic, error))
        return false;
    if (topic->is_listed && form->end_topic) form->end_topic(report, topic);
    return !report->map || map_draw_marks(report->map, error);
}

static bool run_topics(struct report *report, struct layer_verdict *verdict, struct error *error) {
    const struct report_form *form = report->form;
    bool needs_plane = form != NULL;
    for (size_t i = 0; i < TOPIC_COUNT; i++) needs_plane |= report->topics[i].is_wanted;
    if (needs_plane && report->table.dimensions != 2)
        return fail_usage(error,
                          "reports need features in a plane, and those of '%s' have %zu dimensions",
                          verdict->layer->name, report->table.dimensions);

    if (form && form->has_map && !(report->map = map_new(report, verdict, error))) return false;
    if (form && form->begin) form->begin(report);
    for (struct topic *topic = report->topics; topic < report->topics + TOPIC_COUNT; topic++) {
        if (topic->is_wanted && !run_topic(report, topic, error)) return false;
        check_gate(topic, &verdict->findings);
    }
    return true;
}

/* Whether a search of the index might miss a feature, or fail. */
static bool has_unsound_index(const struct findings *findings) {
    for (enum finding_kind kind = 0; kind < FINDING_KIND_COUNT; kind++)
        if (findings->counts[kind] && finding_is_fault(kind) && finding_is_mendable(kind, true))
            return true;
    return false;
}

static bool report_on(struct report *report, struct layer_verdict *verdict, struct error *error) {
    const struct database *database = report->readers->databases;
    int64_t later_parts;
    report->layer = *verdict->layer;
    if (report->layer.table && has_unsound_index(&verdict->findings))
        report->layer.index.name = NULL;
    if (!feature_table_open(&report->table, &report->layer, (struct feature_choice){.select = ""},
                            database, &report->pool, error) ||
        !feature_count_parts(verdict->layer, database, &later_parts, error))
        return false;
    report->table.has_parts = later_parts > 0;
    report->features = verdict->rows - (uint64_t)later_parts;
    report->unplaced = verdict->unplaced;
    if (report->features < report->fewest_rows || report->features > report->most_rows)
        findings_add(&verdict->findings, FAULT_EXPECTATION,
                     "--expect-rows %s: the table has %" PRIu64, report->options->expect_rows,
                     report->features);
    return run_topics(report, verdict, error);
}

bool report_run(struct report *report, struct readers *readers, struct verdict *verdict,
                struct error *error) {
    if (!report_is_wanted(report->options) || !verdict->layers.count) return true;
    struct layer_verdict *own = verdict->layers.items;
    report->readers = readers;
    report->is_complete = report_on(report, own, error);
    if (!report->is_complete && error->kind != ERROR_DATA) return false;
    if (!report->is_complete)
        findings_add(&own->findings, FAULT_DAMAGED_DATABASE, "no report can be made: %s",
                     error->message);
    return !own->findings.failed || fail_memory(error);
}

bool report_publish(struct report *report, struct span summary, struct error *error) {
    if (!report->form || !report->is_complete) return true;
    if (report->form->end) report->form->end(report, summary);
    return flush(report, error) && output_publish(&report->output, true, error);
}

void report_release(struct report *report) {
    map_free(report->map);
    for (size_t i = 0; i < TOPIC_COUNT; i++) buffer_release(&report->topics[i].shape.wkb);
    output_release(&report->output);
    buffer_release(&report->text);
    pool_release(&report->pool);
    *report = (struct report){0};
}
