/* A cursor over JSON text. It builds nothing, and its first failure sticks:
 *
 *     json_expect(json, '{');
 *     for (size_t i = 0; json_next_member(json, i, &name); i++) ...read or skip the value...
 */
#pragma once

#include "formats/core/plain_number.h"

struct json {
    const char *at, *end;
    const char *readable_end; /* at or past `end`: a fast path may look this far */
    const char *failed_at;    /* NULL while all is well; after a failure `at` is `end` */
    struct error *error;
    struct buffer *name, *string; /* where the last of each goes if it has escapes; may be NULL */
};

static inline struct json json_over(struct span text, struct error *error) {
    return (struct json){
        .at = text.data, .end = span_end(text), .readable_end = span_end(text), .error = error};
}

/* These are false. The second says "expected X, found Y". */
PRINTF_LIKE(2, 3) bool json_fail(struct json *json, const char *format, ...);
bool json_fail_expected(struct json *json, const char *expected);

/* The next character that is not a space; '\0' at the end. */
static inline char json_peek(struct json *json) {
    if (json->at < json->end && (unsigned char)*json->at > ' ') return *json->at;
    json->at = skip_spaces(json->at, json->end);
    return json->at < json->end ? *json->at : '\0';
}

static inline bool json_take(struct json *json, char c) {
    if (json_peek(json) != c) return false;
    json->at++;
    return true;
}

static inline bool json_expect(struct json *json, char c) {
    return json_take(json, c) || json_fail_expected(json, (char[]){'\'', c, '\'', '\0'});
}

/* Takes a literal such as null, if it is next. */
bool json_take_word(struct json *json, const char *word);

/* Takes NaN, Infinity or -Infinity, which are not JSON but which Python writes. */
bool json_take_non_finite(struct json *json);

/* Passes over printable ASCII other than quotes and backslashes, eight bytes at a time. */
static inline const char *json_skip_ordinary(const char *at, const char *end) {
    const uint64_t ones = 0x0101010101010101U;
    for (; end - at >= 8; at += 8) {
        uint64_t word = load_le64(at);
        uint64_t special = (((word ^ '"' * ones) - ones) | ((word ^ '\\' * ones) - ones) |
                            (word - ' ' * ones) | word) &
                           0x80 * ones;
        if (special) return at + __builtin_ctzll(special) / 8;
    }
    while (at < end && *at != '"' && *at != '\\' && (unsigned char)(*at - ' ') < 0x60) at++;
    return at;
}

/* The slow half of json_string_into(). */
struct span json_string_slowly(struct json *json, struct buffer *room);

/* A string's contents, as valid UTF-8. With no `room`, escapes are checked and left as they are. */
static ALWAYS_INLINE struct span json_string_into(struct json *json, struct buffer *room) {
    if (json_peek(json) == '"') {
        const char *start = json->at + 1, *end = json_skip_ordinary(start, json->end);
        if (end < json->end && *end == '"') return json->at = end + 1, span_between(start, end);
    }
    return json_string_slowly(json, room);
}

static inline struct span json_string(struct json *json) {
    return json_string_into(json, json->string);
}

/* Moves to item `index` of an open array. False after its ']', or a failure. */
static inline bool json_next_item(struct json *json, size_t index) {
    if (index && json_take(json, ',')) return true;
    if (json_take(json, ']')) return false;
    return index ? json_fail_expected(json, "',' or ']'") : !json->failed_at;
}

/* Moves to the value of member `index` of an open object. False after its '}', or a failure. */
static inline bool json_next_member(struct json *json, size_t index, struct span *name) {
    if (!(index && json_take(json, ','))) {
        if (json_take(json, '}')) return false;
        if (index) return json_fail_expected(json, "',' or '}'"), false;
    }
    *name = json_string_into(json, json->name);
    return json_expect(json, ':');
}

/* Takes a number if one is next. It is as lenient as a CSV cell: +1, .5 and 007 pass. */
static ALWAYS_INLINE bool json_take_number(struct json *json, struct decimal *decimal) {
    json_peek(json);
    const char *end = decimal_scan(json->at, json->end, '.', decimal);
    if (end) json->at = end;
    return end != NULL;
}

/* Checks and passes over any value, and returns its text. */
struct span json_skip(struct json *json);

/* Appends a string, in quotes. Bytes that are not UTF-8 become U+FFFD. */
void json_put_string(struct buffer *out, struct span text);

/* Appends JSON text without the spaces between its tokens, and with null for NaN or Infinity.
 * False if it met one of those. */
bool json_put_compact(struct buffer *out, struct span text);
