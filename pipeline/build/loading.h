/* A dataset on its way into a layer: what is decided about it, and the writing of its parts. */
#pragma once

#include "pipeline/build/build.h"
#include "pipeline/dataset/fields.h"
#include "pipeline/runtime/fill.h"

struct loading {
    struct dataset *dataset;
    struct fields fields;
    struct plan plan;
    struct sink *sink;
};

/* Chooses the key, the names and the types, and has the layout plan the layer. */
bool loading_plan(struct loading *loading, const struct layout *layout,
                  const struct build_options *options, struct error *error);

/* Writes the features. `insert` is as in struct sink_table. */
bool loading_write_features(struct loading *loading, const char *insert, struct error *error);

bool loading_write_index(struct loading *loading, uint64_t *digest, struct error *error);

/* The value as a column of `type` stores it, in `room` if need be. */
static inline struct sql_value sql_of_value(const struct value *value, enum column_type type,
                                            struct spelling *room) {
    int64_t integer;
    if (value->kind == VALUE_NULL) return SQL_NULL_VALUE;
    if (type == TYPE_REAL && value_is_number(value)) return sql_real(value_to_double(value));
    if (type == TYPE_INTEGER && value_to_integer(value, &integer)) return sql_integer(integer);
    if (type == TYPE_BOOLEAN && value->kind == VALUE_BOOLEAN) return sql_integer(value->integer);
    if (value->kind == VALUE_BLOB) return sql_blob(value->text);
    return sql_text(value->kind == VALUE_TEXT ? value->text : value_spelling(value, room));
}
