/* What a thread needs to turn a dataset's features into the values of rows. */
#pragma once

#include "formats/geopoly/parts.h"
#include "pipeline/build/loading.h"
#include "pipeline/tree/writer.h"

struct encoder {
    SEPARATE const struct loading *loading;

    /* Where the batch in hand goes. */
    struct item item;
    const struct row_writer *rows;
    struct aux_writer *aux;
    struct entry_store *entries;
    int64_t next_row;
    uint64_t digest; /* of the points that it has given a code */

    struct geometry_builder rectangle;
    struct part_maker parts;
    struct buffer blob;
    struct sql_value values[LIMIT_COLUMNS];
    struct spelling spellings[LIMIT_COLUMNS];
};

/* The value as a column of `type` stores it, in `room` if need be. It is written where it is
 * wanted, a member at a time: a copy of the whole would wait for the stores of its parts. */
static inline void encode_value(const struct value *value, enum column_type type,
                                struct spelling *room, struct sql_value *out) {
    if (value->kind == VALUE_NULL)
        out->type = SQL_NULL;
    else if (type == TYPE_REAL && value_is_number(value))
        out->type = SQL_REAL, out->real = value_to_double(value);
    else if (type == TYPE_INTEGER && value_to_integer(value, &out->integer))
        out->type = SQL_INTEGER;
    else if (type == TYPE_BOOLEAN && value->kind == VALUE_BOOLEAN)
        out->type = SQL_INTEGER, out->integer = value->integer;
    else if (value->kind == VALUE_BLOB || value->kind == VALUE_TEXT)
        out->type = value->kind == VALUE_BLOB ? SQL_BLOB : SQL_TEXT,
        out->bytes.data = value->text.data, out->bytes.size = value->text.size;
    else
        *out = sql_text(value_spelling(value, room));
}

static inline void encoder_put_fields(struct encoder *encoder, const struct feature *feature,
                                      struct fields fields, struct sql_value *values) {
    for (size_t i = 0; i < fields.count; i++)
        encode_value(&feature->values[fields.items[i].column], fields.items[i].type,
                     &encoder->spellings[i], &values[i]);
}

/* Fills a store from the dataset's batches. `add` gets an encoder, whose `entries` and `item` say
 * where they go. */
bool encoders_make_entries(const struct loading *loading, feature_visitor *add,
                           struct entry_store *store, struct error *error);
