/* Gives a sorter's records a total order. */
#include <stdlib.h>

#include "pipeline/runtime/sorter.h"

struct drain {
    size_t payload_size;
    sorted_visitor *visit;
    void *context;
    bool stops;

    int64_t key;
    struct buffer payloads; /* of that key */
};

/* The second word settles which of two repeats is shown. */
static int compare_payloads(const void *first, const void *second) {
    int64_t a = (int64_t)load_le64(first), b = (int64_t)load_le64(second);
    return a != b
               ? (a > b) - (a < b)
               : memcmp((const char *)first + sizeof a, (const char *)second + sizeof b, sizeof a);
}

static bool show_key(struct drain *drain, struct error *error) {
    struct buffer *payloads = &drain->payloads;
    size_t size = drain->payload_size, end = payloads->size;
    if (!buffer_check(payloads, error)) return false;
    if (end > size) qsort(payloads->data, end / size, size, compare_payloads);
    payloads->size = 0;
    for (size_t at = 0; at < end && !drain->stops; at += size) {
        bool is_repeat =
            at && load_le64(payloads->data + at) == load_le64(payloads->data + at - size);
        if (!is_repeat &&
            !drain->visit(drain->context, drain->key, payloads->data + at, &drain->stops, error))
            return false;
    }
    return true;
}

bool sorter_drain(struct sorter *sorter, size_t payload_size, sorted_visitor *visit, void *context,
                  struct error *error) {
    struct drain drain = {.payload_size = payload_size, .visit = visit, .context = context};
    uint64_t batch_count;
    bool ok = sorter_finish(sorter, &batch_count, error);
    for (uint64_t i = 0; ok && i < batch_count && !drain.stops; i++) {
        struct sorter_batch batch;
        ok = sorter_load(sorter, 0, i, &batch, error);
        for (size_t k = 0; ok && k < batch.count && !drain.stops; k++) {
            ok = batch.records[k].key == drain.key || show_key(&drain, error);
            drain.key = batch.records[k].key;
            buffer_put(&drain.payloads, batch.records[k].payload, payload_size);
        }
    }
    ok = ok && show_key(&drain, error);
    buffer_release(&drain.payloads);
    return ok;
}
