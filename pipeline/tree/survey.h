/* Reads where all the rows of a stored layer are, on all threads. */
#pragma once

#include "pipeline/layouts/layer.h"
#include "pipeline/runtime/readers.h"
#include "pipeline/tree/entries.h"

struct survey {
    bool passes_unreadable; /* rather than fail on a row whose place cannot be read */
    uint64_t rows;
    double extent[BOX_MAX_BOUNDS];
};

/* Adds an entry to `store`, if that is not NULL, for each row that has a place. */
bool survey_rows(const struct readers *readers, const struct layer *layer,
                 struct entry_store *store, struct survey *survey, struct error *error);
