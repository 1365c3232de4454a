/* Results in the forms that export has, and as a list of keys. */
#include <stdlib.h>

#include "pipeline/export/exporter.h"
#include "pipeline/results/forms.h"

struct text_results {
    struct exporter exporter;
    struct value *values; /* LIMIT_COLUMNS for each slot */
};

static bool begin_text(struct results *results, struct error *error) {
    const struct result_table *table = results->table;
    const struct export_form *form = export_form_named(results->options.to);
    struct text_results *state = results->state = calloc(1, sizeof *state);
    struct fields fields = {pool_array(&results->pool, table->column_count, sizeof(struct field)),
                            form->has_attributes ? table->column_count : 0};
    if (!state || !fields.items ||
        !(state->values =
              calloc(conveyor_slots(results->job), LIMIT_COLUMNS * sizeof *state->values)))
        return fail_memory(error);
    /* With no declared type, each number is written as a number and each text as text. */
    for (size_t i = 0; i < fields.count; i++) {
        const struct column *column = &table->columns[i];
        fields.items[i] = (struct field){
            column->name.data, column->declared_type.size ? table->types[i] : TYPE_INTEGER, "", i,
            i == 0};
    }
    struct export_table exported = {form, fields,
                                    export_has_geometry(form, table->form, table->dimensions),
                                    table->layer->srs, results->options.escapes_formulas};
    /* Those who ask a table know its system, and need no word that text does not carry it. */
    if (!form->is_json) exported.srs = SRS_OF_UNDEFINED;
    return exporter_begin(&state->exporter, exported, results->output, results->job, error);
}

static bool put_text(struct results *results, struct item batch, const struct result *result,
                     size_t *held, struct error *error) {
    struct text_results *state = results->state;
    struct export_pen *pen = &state->exporter.pens[batch.slot];
    struct value *values = state->values + batch.slot * LIMIT_COLUMNS;
    struct feature feature = {.key = result->values[0].integer, .values = values};
    if (result->geometry->wkb.size) feature.wkb = buffer_span(&result->geometry->wkb);
    for (size_t i = 0; i < state->exporter.table.fields.count; i++)
        if (!result_value(results->table, result, i, &values[i], error)) return false;
    bool ok = exporter_put(pen, &feature, error);
    *held = pen->text.size;
    return ok;
}

static bool deliver_text(struct results *results, struct item batch, struct error *error) {
    struct exporter *exporter = &((struct text_results *)results->state)->exporter;
    return exporter_deliver(exporter, &exporter->pens[batch.slot], error);
}

static bool end_text(struct results *results, struct error *error) {
    return exporter_end(&((struct text_results *)results->state)->exporter, error);
}

static void release_text(struct results *results) {
    struct text_results *state = results->state;
    exporter_release(&state->exporter);
    free(state->values);
}

const struct result_form TEXT_RESULTS = {
    "csv geojson geojsonseq wkt wkb", .begin = begin_text, .put = put_text,
    .deliver = deliver_text,          .end = end_text,     .release = release_text};

struct id_list {
    SEPARATE struct buffer text;
};

static struct buffer *ids_of(const struct results *results, size_t slot) {
    return &((struct id_list *)results->state)[slot].text;
}

static bool begin_ids(struct results *results, struct error *error) {
    return (results->state =
                separate_array(conveyor_slots(results->job), sizeof(struct id_list))) ||
           fail_memory(error);
}

static bool put_ids(struct results *results, struct item batch, const struct result *result,
                    size_t *held, struct error *error) {
    struct buffer *text = ids_of(results, batch.slot);
    size_t second = results->table->second_key;
    buffer_put_spelling(text, spell_integer(result->values[0].integer));
    if (second) buffer_put_char(text, ',');
    if (second && result->values[second].type == SQL_INTEGER)
        buffer_put_spelling(text, spell_integer(result->values[second].integer));
    buffer_put_char(text, '\n');
    *held = text->size;
    return buffer_check(text, error);
}

static bool deliver_ids(struct results *results, struct item batch, struct error *error) {
    return results_write(results, ids_of(results, batch.slot), error);
}

static void release_ids(struct results *results) {
    for (size_t i = 0; i < conveyor_slots(results->job); i++) buffer_release(ids_of(results, i));
}

const struct result_form ID_RESULTS = {"ids", .begin = begin_ids, .put = put_ids,
                                       .deliver = deliver_ids, .release = release_ids};
