/* Which columns are kept, and which are given a type: --select, --drop and --type. */
#pragma once

#include <stdatomic.h>

#include "formats/core/pool.h"
#include "formats/stream/columns.h"

struct column_rule {
    enum { RULE_SELECT, RULE_DROP, RULE_TYPE } action;
    struct span name;
    enum column_type type;
    atomic_bool was_met;
};

struct selection {
    struct column_rule *rules;
    size_t count;
    bool selects;
};

/* Each list may be NULL. */
bool selection_parse(struct selection *selection, const char *select, const char *drop,
                     const char *types, struct pool *pool, struct error *error);

/* False if the column is left out. Sets its position; and if it is given a type, that type and
 * `*type`, which is otherwise TYPE_COUNT. Any thread may call this. */
bool selection_apply(const struct selection *selection, struct column *column,
                     enum column_type *type);

/* Refuses a name that no column has had. */
bool selection_check_met(const struct selection *selection, struct error *error);

/* Whether a value that value_convert() can make a REAL loses nothing by it. */
bool value_survives_real(const struct value *value);

/* Makes a value one of `type`, in `room` if need be. */
bool value_convert(struct value *value, enum column_type type, struct spelling *room);
