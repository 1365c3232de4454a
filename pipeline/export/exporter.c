#include "pipeline/export/exporter.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "formats/core/system.h"

static const char *const LOSSES[LOSS_COUNT] = {
    [LOSS_M] = "dropped M, which GeoJSON cannot carry",
    [LOSS_WINDING] = "reversed rings to follow GeoJSON's right-hand rule",
    [LOSS_EMPTY_POINT] = "dropped the empty points of a MultiPoint, which GeoJSON cannot carry",
    [LOSS_CURVE] = "cut arcs into short lines, as GeoJSON has no curves",
    [LOSS_BLOB] = "wrote a blob as hexadecimal text",
    [LOSS_INFINITY] = "wrote null for a number that is not finite",
    [LOSS_ID_TYPE] = "wrote a string for an id that is neither a string nor a number",
    [LOSS_NULL_GEOMETRY] = "wrote an empty collection for a missing geometry",
    [LOSS_BLANK_ROW] = "wrote nothing but empty cells, which readers of CSV pass over",
};

/* A terminal would obey the control characters in people's text. */
static bool write_text(const struct exporter *exporter, struct export_pen *pen, struct span text,
                       struct error *error) {
    if (!buffer_check(&pen->text, error)) return false;
    if (exporter->is_to_terminal) {
        pen->scratch.size = 0;
        text_put_printable_lines(&pen->scratch, text);
        text = buffer_span(&pen->scratch);
    }
    pen->text.size = 0;
    if (text.size) job_announce_results(exporter->job);
    return buffer_check(&pen->scratch, error) &&
           file_write(exporter->output->fd, text, exporter->output->target.name, error);
}

bool exporter_begin(struct exporter *exporter, struct export_table table, struct output *output,
                    const struct job *job, struct error *error) {
    *exporter = (struct exporter){table,
                                  output,
                                  job,
                                  separate_array(conveyor_slots(job), sizeof(struct export_pen)),
                                  isatty(output->fd),
                                  0};
    if (!exporter->pens) return fail_memory(error);
    for (size_t i = 0; i < conveyor_slots(job); i++) exporter->pens[i].table = &exporter->table;
    if (table.form->begin) table.form->begin(exporter->pens);
    return write_text(exporter, exporter->pens, buffer_span(&exporter->pens->text), error);
}

bool exporter_put(void *context, const struct feature *feature, struct error *error) {
    struct export_pen *pen = context;
    pen->losses = 0;
    buffer_put_string(&pen->text, pen->table->form->separator);
    if (!pen->table->form->put(pen, feature, error))
        return error->kind == ERROR_DATA && fail_at(error, "row %" PRId64, feature->key);
    for (unsigned loss = 0; pen->losses >> loss; loss++)
        pen->loss_counts[loss] += pen->losses >> loss & 1;
    pen->rows++;
    return true;
}

bool exporter_deliver(struct exporter *exporter, struct export_pen *pen, struct error *error) {
    size_t first_separator = exporter->rows == 0 && pen->rows && !pen->text.failed
                                 ? strlen(exporter->table.form->separator)
                                 : 0;
    exporter->rows += pen->rows;
    pen->rows = 0;
    return write_text(exporter, pen, span_after(buffer_span(&pen->text), first_separator), error);
}

/* WGS 84 goes unmentioned: it is what a reader of plain coordinates assumes. */
static void warn_of_srs(const struct exporter *exporter) {
    const struct export_table *table = &exporter->table;
    if (!table->has_geometry || srs_equals(&table->srs, &SRS_OF_WGS84)) return;
    if (table->form->is_json && table->srs.id > 0)
        job_warn(exporter->job,
                 "reprojected from %s to WGS 84, the one reference system of GeoJSON",
                 srs_label(&table->srs).text);
    else if (table->form->is_json)
        job_warn(exporter->job, "the reference system is undefined, and readers of GeoJSON will "
                                "take the coordinates for WGS 84");
    else if (table->srs.id > 0)
        job_warn(exporter->job, "dropped the reference system, %s, which %s cannot carry",
                 srs_label(&table->srs).text, table->form->name);
}

bool exporter_end(struct exporter *exporter, struct error *error) {
    const struct export_table *table = &exporter->table;
    if (!write_text(exporter, exporter->pens, span_of(table->form->ending), error)) return false;
    if (exporter->rows) warn_of_srs(exporter);
    if (!table->form->has_attributes && table->fields.count)
        job_warn(exporter->job, "dropped %zu column%s of attributes, which %s cannot carry",
                 table->fields.count, plural(table->fields.count), table->form->name);
    for (size_t loss = 0; loss < LOSS_COUNT; loss++) {
        uint64_t count = 0;
        for (size_t i = 0; i < conveyor_slots(exporter->job); i++)
            count += exporter->pens[i].loss_counts[loss];
        if (count)
            job_warn(exporter->job, "%s, in %" PRIu64 " row%s", LOSSES[loss], count, plural(count));
    }
    return true;
}

void exporter_release(struct exporter *exporter) {
    for (size_t i = 0; exporter->pens && i < conveyor_slots(exporter->job); i++) {
        struct export_pen *pen = &exporter->pens[i];
        buffer_release(&pen->text);
        buffer_release(&pen->scratch);
        buffer_release(&pen->geometry.wkb);
        buffer_release(&pen->rectangle.wkb);
        reprojector_release(&pen->reprojector);
    }
    free(exporter->pens);
    exporter->pens = NULL;
}

struct dataset_export {
    const struct dataset *dataset;
    struct exporter exporter;
};

struct block_export {
    const struct dataset *dataset;
    struct export_pen *pen;
};

static bool put_stored(void *context, const struct feature *stored, struct error *error) {
    const struct block_export *block = context;
    struct feature feature = *stored;
    return dataset_feature_wkb(block->dataset, stored, &block->pen->rectangle, &feature.wkb,
                               error) &&
           exporter_put(block->pen, &feature, error);
}

static bool put_block(void *context, struct item item, struct error *error) {
    const struct dataset_export *run = context;
    struct block_export block = {run->dataset, &run->exporter.pens[item.slot]};
    return dataset_visit_block(run->dataset, item, put_stored, &block, error);
}

static bool deliver_block(void *context, struct item item, struct error *error) {
    struct dataset_export *run = context;
    return exporter_deliver(&run->exporter, &run->exporter.pens[item.slot], error);
}

bool export_dataset(struct dataset *dataset, const struct export_form *form, bool escapes_formulas,
                    struct output *output, struct error *error) {
    struct dataset_export run = {.dataset = dataset};
    struct export_table table = {
        form,
        {0},
        export_has_geometry(form, dataset->contents.form, dataset->contents.dimensions),
        dataset->source.srs,
        escapes_formulas};
    struct naming naming = {form->is_json || !table.has_geometry || !form->has_attributes ? ""
                                                                                          : "geom",
                            NO_COLUMN, form->is_json};
    struct conveyor blocks = {.context = &run,
                              .count = dataset->blocks.count,
                              .work = put_block,
                              .deliver = deliver_block,
                              .activity = "exporting"};
    bool ok = dataset_settle(dataset, error) &&
              dataset_fields(dataset, naming, &table.fields, error) &&
              exporter_begin(&run.exporter, table, output, dataset->job, error) &&
              conveyor_run(&blocks, dataset->job, error) && exporter_end(&run.exporter, error);
    exporter_release(&run.exporter);
    return ok;
}
