#include "pipeline/runtime/fill.h"

#include <stdlib.h>

struct filling {
    struct sink *sink;
    const struct table_filler *filler;
    struct sink_batch *batches; /* by slot */
};

static bool make_batch(void *context, struct item item, struct error *error) {
    const struct filling *filling = context;
    const struct table_filler *filler = filling->filler;
    struct row_writer writer = {filling->sink->methods->put, &filling->batches[item.slot],
                                filler->table.value_count};
    return filler->make_batch(filler->context, item, &writer, error);
}

static bool commit_batch(void *context, struct item item, struct error *error) {
    const struct filling *filling = context;
    return filling->sink->methods->commit_batch(filling->sink, &filling->batches[item.slot], error);
}

bool table_add(struct sink *sink, const struct table_filler *filler, const struct job *job,
               struct error *error) {
    struct filling filling = {sink, filler,
                              separate_array(conveyor_slots(job), sizeof(struct sink_batch))};
    if (!filling.batches) return fail_memory(error);
    struct conveyor conveyor = {.context = &filling,
                                .count = filler->batch_count,
                                .work = make_batch,
                                .deliver = commit_batch,
                                .activity = filler->activity};
    bool ok = conveyor_run(&conveyor, job, error);
    for (size_t slot = 0; slot < conveyor_slots(job); slot++)
        sink_batch_release(&filling.batches[slot]);
    free(filling.batches);
    return ok;
}

bool table_fill(struct sink *sink, const struct table_filler *filler, const struct job *job,
                struct error *error) {
    return sink->methods->begin_table(sink, &filler->table, error) &&
           table_add(sink, filler, job, error) && sink->methods->end_table(sink, error);
}
