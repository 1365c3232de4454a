/* Results as a stream, for `spx build`. */
#include <stdlib.h>

#include "pipeline/results/forms.h"
#include "pipeline/stream/writer.h"

struct stream_results {
    struct stream_writer writer;
    struct block_slot {
        SEPARATE struct block_writer block;
        bool is_started;
    } * slots;
};

static bool open_stream(struct results *results, struct error *error) {
    struct stream_results *state = results->state = calloc(1, sizeof *state);
    bool compresses = results->output->target.kind != TARGET_DEVICE;
    return (state || fail_memory(error)) &&
           stream_writer_open(&state->writer, results->output, compresses, results->job, error) &&
           ((state->slots = separate_array(conveyor_slots(results->job), sizeof *state->slots)) ||
            fail_memory(error));
}

static bool start_block(const struct result_table *table, struct block_slot *slot,
                        struct error *error) {
    if (slot->is_started) return true;
    slot->is_started = true;
    block_writer_start(&slot->block, table->form, table->dimensions);
    for (size_t i = 0; i < table->column_count; i++)
        if (!block_add_column(&slot->block, table->columns[i], error)) return false;
    return true;
}

static bool put_row(struct results *results, struct item batch, const struct result *result,
                    size_t *held, struct error *error) {
    const struct result_table *table = results->table;
    const struct geometry_builder *geometry = result->geometry;
    struct block_slot *slot = &((struct stream_results *)results->state)->slots[batch.slot];
    const double *box = table->form == FORM_GEOMETRY && !box_is_empty(geometry->summary.box)
                            ? geometry->summary.box
                            : result->box;
    float rounded[BOX_MAX_BOUNDS];
    if (!start_block(table, slot, error)) return false;

    block_begin_row(&slot->block);
    for (size_t i = 0; i < table->column_count; i++) {
        struct value value;
        if (!result_value(table, result, i, &value, error)) return false;
        block_put_value(&slot->block, i, &value);
    }
    if (table->form == FORM_GEOMETRY && geometry->wkb.size)
        block_put_geometry(&slot->block, buffer_span(&geometry->wkb), &geometry->summary);
    for (size_t i = 0; box && i < 2 * table->dimensions; i++)
        rounded[i] = i % 2 ? rtree_round_up(box[i]) : rtree_round_down(box[i]);
    block_end_row(&slot->block, table->dimensions, box, rounded);
    *held = slot->block.bytes.size;
    return true;
}

static bool seal_block(struct results *results, struct item batch, struct error *error) {
    struct stream_results *state = results->state;
    struct block_slot *slot = &state->slots[batch.slot];
    struct span bytes;
    slot->is_started = false;
    return block_writer_finish(&slot->block, &bytes, error) &&
           state->writer.consumer.prepare(&state->writer, batch, bytes, error);
}

static bool deliver_block(struct results *results, struct item batch, struct error *error) {
    struct stream_writer *writer = &((struct stream_results *)results->state)->writer;
    return writer->consumer.accept(writer, batch, error);
}

/* A block of no rows gives the columns, whatever is found. */
static bool begin_stream(struct results *results, struct error *error) {
    const struct result_table *table = results->table;
    unsigned bounds = 0;
    for (size_t i = 0; i < table->column_count; i++) bounds |= table->columns[i].bounds;
    if (table->form == FORM_BOX && bounds != (1U << 2 * table->dimensions) - 1)
        return fail_usage(
            error, "a stream of boxes needs the columns of their bounds; add them to --select");
    return start_block(table, ((struct stream_results *)results->state)->slots, error) &&
           seal_block(results, (struct item){0}, error) &&
           deliver_block(results, (struct item){0}, error);
}

static bool end_stream(struct results *results, struct error *error) {
    struct stream_writer *writer = &((struct stream_results *)results->state)->writer;
    const struct layer *layer = results->table->layer;
    struct source source = {layer->name, layer->srs,
                            layer->geometry && !layer->index.is_geopoly ? layer->geometry_type
                                                                        : ""};
    return writer->consumer.end_source(writer, &source, error) &&
           stream_writer_finish(writer, 0, error);
}

static void release_stream(struct results *results) {
    struct stream_results *state = results->state;
    for (size_t i = 0; state->slots && i < conveyor_slots(results->job); i++)
        block_writer_release(&state->slots[i].block);
    free(state->slots);
    stream_writer_release(&state->writer);
}

const struct result_form STREAM_RESULTS = {"spx",         false,      open_stream,
                                           begin_stream,  put_row,    seal_block,
                                           deliver_block, end_stream, release_stream};
