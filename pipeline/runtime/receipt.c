#include "pipeline/runtime/receipt.h"

#include <inttypes.h>

#include "formats/geojson/json.h"

void receipt_format(const struct receipt *receipt, struct buffer *out) {
    struct span path = span_of(receipt->path);
    buffer_put_string(out, "{\"path\":");
    json_put_string(out, path);
    if (utf8_prefix(path) < path.size) { /* JSON cannot spell it */
        buffer_put_string(out, ",\"path_hex\":\"");
        hex_encode(path, out);
        buffer_put_char(out, '"');
    }
    buffer_put_string(out, ",\"table\":");
    json_put_string(out, span_of(receipt->table));
    buffer_printf(out, ",\"rows\":%" PRIu64 ",\"digest\":\"%016" PRIx64 "\"}\n", receipt->rows,
                  receipt->digest);
}

enum { HAS_PATH = 1, HAS_TABLE = 2, HAS_ROWS = 4, HAS_DIGEST = 8, HAS_ALL = 15 };

/* Returns which of the members that a receipt needs this was. */
static unsigned take_member(struct json *json, struct span name, struct pool *pool,
                            struct buffer *bytes, struct receipt *receipt) {
    int64_t rows;
    bytes->size = 0;
    if (span_is(name, "path")) return receipt->path = pool_copy(pool, json_string(json)), HAS_PATH;
    if (span_is(name, "table"))
        return receipt->table = pool_copy(pool, json_string(json)), HAS_TABLE;
    if (span_is(name, "path_hex")) {
        if (hex_decode(json_string(json), bytes))
            receipt->path = pool_copy(pool, buffer_span(bytes));
    } else if (span_is(name, "digest")) {
        if (hex_decode(json_string(json), bytes) && bytes->size == 8)
            return receipt->digest = load_be64(bytes->data), HAS_DIGEST;
    } else if (parse_integer(json_skip(json), &rows) && rows >= 0 && span_is(name, "rows")) {
        return receipt->rows = (uint64_t)rows, HAS_ROWS;
    }
    return 0;
}

bool receipt_take(struct span *text, struct pool *pool, struct receipt *receipt,
                  struct error *error) {
    struct buffer string = {0}, bytes = {0};
    struct json json = json_over(*text, error);
    struct span name;
    unsigned found = 0;
    json.string = &string;
    json_expect(&json, '{');
    for (size_t i = 0; json_next_member(&json, i, &name); i++)
        found |= take_member(&json, name, pool, &bytes, receipt);
    *text = text_trim(span_between(json.at, json.end));

    bool ok =
        buffer_check(&string, error) && buffer_check(&bytes, error) && pool_check(pool, error) &&
        ((!json.failed_at && found == HAS_ALL) ||
         fail_data(
             error,
             "this is neither a receipt from 'spx build -o' nor a database; 'spx load' makes one"));
    buffer_release(&string);
    buffer_release(&bytes);
    return ok;
}
