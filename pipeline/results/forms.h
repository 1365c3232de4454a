/* The forms that results can take. Adding one is a file here and a row in results.c. */
#pragma once

#include "pipeline/results/results.h"

/* Any function may be NULL. */
struct result_form {
    const char *names; /* between spaces */
    bool needs_extent;
    bool (*open)(struct results *results, struct error *error);
    bool (*begin)(struct results *results, struct error *error); /* once the columns are known */
    /* Sets `*held` to how many bytes the batch now takes. */
    bool (*put)(struct results *results, struct item batch, const struct result *result,
                size_t *held, struct error *error);
    bool (*end_batch)(struct results *results, struct item batch, struct error *error);
    bool (*deliver)(struct results *results, struct item batch, struct error *error);
    bool (*end)(struct results *results, struct error *error);
    void (*release)(struct results *results);
};

extern const struct result_form TEXT_RESULTS, ID_RESULTS, STREAM_RESULTS, PICTURE_RESULTS;

/* A stored value as the writers take it. */
static inline bool result_value(const struct result_table *table, const struct result *result,
                                size_t column, struct value *value, struct error *error) {
    *value = value_of_sql(result->values[column], table->types[column]);
    return value->kind != VALUE_TEXT || utf8_prefix(value->text) == value->text.size ||
           fail_data(error,
                     "id %lld: the text in column '%s' is not UTF-8; leave that out with --select",
                     (long long)result->values[0].integer, table->columns[column].name.data);
}

bool results_write(const struct results *results, struct buffer *text, struct error *error);
