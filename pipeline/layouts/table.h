/* An ordinary table that `spx index` has indexed. */
#pragma once

#include "pipeline/layouts/layout.h"

/* Records which of its columns the layer's index is made from. */
bool table_register(const struct layer *layer, const struct database *database,
                    struct error *error);
