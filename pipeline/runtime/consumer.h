/* What takes the blocks of a stream, wherever they come from: a reader of files or of streams, or
 * a query. `spx load` is ingest with build's consumer in place of the one that writes a stream. */
#pragma once

#include "formats/stream/block.h"
#include "pipeline/runtime/conveyor.h"

struct consumer {
    void *context;
    /* On any thread. The bytes last until the block has been accepted. */
    bool (*prepare)(void *context, struct item item, struct span block, struct error *error);
    /* One at a time, in order, with the item's slot. */
    bool (*accept)(void *context, struct item item, struct error *error);
    /* After the last block of each input. */
    bool (*end_source)(void *context, const struct source *source, struct error *error);
};
