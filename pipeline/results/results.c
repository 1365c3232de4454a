#include "pipeline/results/results.h"

#include <inttypes.h>
#include <stdlib.h>

#include "formats/core/system.h"
#include "pipeline/results/forms.h"

/* A batch that has grown to this goes out in parts. */
#define MOST_HELD (4 * MIB)

struct result_tally {
    SEPARATE uint64_t rows;
    double extent[4];
};

bool results_write(const struct results *results, struct buffer *text, struct error *error) {
    if (text->size) job_announce_results(results->job);
    bool ok = buffer_check(text, error) && file_write(results->output->fd, buffer_span(text),
                                                      results->output->target.name, error);
    text->size = 0;
    return ok;
}

static bool write_count(struct results *results, struct error *error) {
    struct buffer text = {0};
    buffer_printf(&text, "%" PRIu64 "\n", results->rows);
    bool ok = results_write(results, &text, error);
    buffer_release(&text);
    return ok;
}

static const struct result_form COUNTED_RESULTS = {"", .end = write_count};

static const struct result_form *const FORMS[] = {&TEXT_RESULTS, &ID_RESULTS, &STREAM_RESULTS,
                                                  &PICTURE_RESULTS};

bool results_are_binary(const struct result_options *options) {
    return options->to && text_among(span_of(options->to), "wkb spx");
}

bool results_open(struct results *results, struct result_options options, struct output *output,
                  const struct job *job, struct error *error) {
    *results = (struct results){
        .form = &COUNTED_RESULTS, .options = options, .output = output, .job = job};
    if (options.count && options.to)
        return fail_usage(error, "--count prints a number, and so does not go with --to");
    if (!options.to) results->options.to = "csv";
    for (size_t i = 0; i < COUNT_OF(FORMS) && !options.count; i++)
        if (text_among(span_of(results->options.to), FORMS[i]->names)) results->form = FORMS[i];
    results->table = calloc(1, sizeof *results->table);
    results->tallies = separate_array(conveyor_slots(job), sizeof *results->tallies);
    return ((results->table && results->tallies) || fail_memory(error)) &&
           (!results->form->open || results->form->open(results, error));
}

void results_release(struct results *results) {
    if (results->state && results->form->release) results->form->release(results);
    free(results->state);
    free(results->table);
    free(results->tallies);
    pool_release(&results->pool);
}

bool results_want_attributes(const struct results *results) {
    return !results->options.count &&
           text_among(span_of(results->options.to), "csv geojson geojsonseq spx");
}

static bool is_taken(const struct result_table *table, struct span name) {
    for (size_t i = 0; i < table->column_count; i++)
        if (text_equals_folded(table->columns[i].name, name)) return true;
    return table->form == FORM_GEOMETRY && text_matches(name, "geom");
}

bool results_add_column(struct results *results, struct column column, enum column_type type,
                        struct error *error) {
    struct result_table *table = results->table;
    struct span stem = column.name;
    if (table->column_count == LIMIT_COLUMNS)
        return fail_usage(error, "there would be more than %d columns; choose some with --select",
                          LIMIT_COLUMNS);
    for (int suffix = 2; is_taken(table, column.name) && !results->pool.failed; suffix++)
        column.name = span_of(pool_printf(&results->pool, "%s_%d", stem.data, suffix));
    if (column.name.size != stem.size)
        job_detail(results->job, "the column '%s' is called '%s', as its name is taken", stem.data,
                   column.name.data);
    column.ordinal = 1;
    table->types[table->column_count] = type;
    table->columns[table->column_count++] = column;
    return pool_check(&results->pool, error);
}

bool results_add_columns(struct results *results, const struct feature_table *features,
                         struct error *error) {
    struct result_table *table = results->table;
    table->second_key = table->column_count;
    if (!table->second_key)
        table->layer = features->layer, table->form = features->form,
        table->dimensions = features->dimensions;
    for (size_t i = 0; i < features->column_count; i++) {
        struct column column = features->columns[i];
        if (table->second_key) column.bounds = 0;
        if (!results_add_column(results, column, features->types[i], error)) return false;
    }
    return true;
}

bool results_put(struct results *results, struct item batch, const struct result *result,
                 struct error *error) {
    struct result_tally *tally = &results->tallies[batch.slot];
    size_t held = 0;
    if (!tally->rows++) box_clear(2, tally->extent);
    box_extend(2, tally->extent, result->geometry->summary.box);
    if (results->form->put && !results->form->put(results, batch, result, &held, error))
        return false;
    return held < MOST_HELD || (results_end_batch(results, batch, error) &&
                                (!batch.line || conveyor_await_turn(batch, error)) &&
                                results_deliver(results, batch, error));
}

bool results_end_batch(struct results *results, struct item batch, struct error *error) {
    return !results->tallies[batch.slot].rows || !results->form->end_batch ||
           results->form->end_batch(results, batch, error);
}

bool results_deliver(struct results *results, struct item batch, struct error *error) {
    struct result_tally *tally = &results->tallies[batch.slot];
    if (!tally->rows) return true;
    results->rows += tally->rows;
    box_extend(2, results->extent, tally->extent);
    tally->rows = 0;
    return !results->form->deliver || results->form->deliver(results, batch, error);
}

bool results_gather(struct results *results, bool (*produce)(void *context, struct error *error),
                    void *context, struct error *error) {
    const struct result_form *form = results->form;
    box_clear(2, results->extent);
    results->form = &COUNTED_RESULTS;
    bool ok = !form->needs_extent || produce(context, error);
    results->form = form;
    ok = ok && (!form->begin || form->begin(results, error));
    results->rows = 0;
    return ok && produce(context, error) && (!form->end || form->end(results, error));
}
