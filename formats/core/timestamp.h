/* ISO 8601 dates and times. */
#pragma once

#include "formats/core/base.h"

enum timestamp_form {
    TIMESTAMP_NONE,
    TIMESTAMP_DATE,  /* 2024-02-29 */
    TIMESTAMP_UTC,   /* 2024-02-29T12:30:00Z or 2024-02-29T12:30:00.250Z, as GeoPackage has them */
    TIMESTAMP_OTHER, /* with an offset, no zone, a space for the T, or another precision */
};

/* Says which form the whole of `text` has, and gives its Unix time. No zone means UTC. */
enum timestamp_form timestamp_parse(struct span text, double *seconds);

/* A quick test that all of those forms pass, and little other text. */
static inline bool timestamp_is_likely(struct span text) {
    return text.size >= 10 && text.data[4] == '-' && text.data[7] == '-';
}
