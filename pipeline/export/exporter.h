/* Writes features in one of the export forms. Batches are written out on all threads, each into the
 * pen of its slot, and delivered in order. */
#pragma once

#include "pipeline/export/forms.h"
#include "pipeline/runtime/output.h"

/* All zeros is safe to release. */
struct exporter {
    struct export_table table;
    struct output *output;
    const struct job *job;
    struct export_pen *pens; /* by slot */
    bool is_to_terminal;
    uint64_t rows;
};

bool exporter_begin(struct exporter *exporter, struct export_table table, struct output *output,
                    const struct job *job, struct error *error);

/* A feature_visitor, whose context is a pen. */
bool exporter_put(void *pen, const struct feature *feature, struct error *error);

bool exporter_deliver(struct exporter *exporter, struct export_pen *pen, struct error *error);

/* Warns of all that the form could not carry. */
bool exporter_end(struct exporter *exporter, struct error *error);
void exporter_release(struct exporter *exporter);

/* Writes a whole dataset, in the order it came. */
bool export_dataset(struct dataset *dataset, const struct export_form *form, bool escapes_formulas,
                    struct output *output, struct error *error);
