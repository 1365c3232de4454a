#include "formats/geojson/json.h"

#include <stdarg.h>
#include <stdio.h>

#include "formats/core/limits.h"

bool json_fail(struct json *json, const char *format, ...) {
    if (json->failed_at) return false;
    va_list arguments;
    va_start(arguments, format);
    json->error->kind = ERROR_DATA;
    vsnprintf(json->error->message, sizeof json->error->message, format, arguments);
    va_end(arguments);
    json->failed_at = json->at;
    json->at = json->end;
    return false;
}

bool json_fail_expected(struct json *json, const char *expected) {
    enum { SHOWN = 24 };
    json_peek(json);
    if (json->at == json->end)
        return json_fail(json, "the JSON ends where %s should be; is it cut short?", expected);
    struct span found = {json->at, 1};
    while (found.size < SHOWN && span_end(found) < json->end && !is_line_end(*span_end(found)))
        found.size++;
    return json_fail(json, "expected %s, found '%s'", expected, excerpt(found).text);
}

bool json_take_word(struct json *json, const char *word) {
    if (json_peek(json) != word[0] ||
        !span_starts_with(span_between(json->at, json->end), span_of(word)))
        return false;
    json->at += strlen(word);
    return true;
}

bool json_take_non_finite(struct json *json) {
    return json_take_word(json, "NaN") || json_take_word(json, "Infinity") ||
           json_take_word(json, "-Infinity");
}

static bool take_code_unit(struct json *json, uint32_t *unit) {
    *unit = 0;
    if (json->end - json->at < 6 || json->at[0] != '\\' || json->at[1] != 'u') return false;
    for (int i = 2; i < 6; i++) {
        if (hex_digit(json->at[i]) < 0) return false;
        *unit = *unit << 4 | (uint32_t)hex_digit(json->at[i]);
    }
    json->at += 6;
    return true;
}

static bool take_escape(struct json *json, uint32_t *code_point) {
    static const char LETTERS[] = "\"\\/bfnrt", MEANINGS[] = "\"\\/\b\f\n\r\t";
    const char *letter =
        json->end - json->at > 1 ? memchr(LETTERS, json->at[1], sizeof LETTERS - 1) : NULL;
    if (letter) {
        *code_point = (uint32_t)MEANINGS[letter - LETTERS];
        json->at += 2;
        return true;
    }
    uint32_t low;
    if (!take_code_unit(json, code_point)) return json_fail_expected(json, "a JSON escape");
    if (*code_point >> 11 != 0xd800 >> 11) return true;
    if (*code_point >= 0xdc00 || !take_code_unit(json, &low) || low >> 10 != 0xdc00 >> 10)
        return json_fail(json, "the escape \\u%04x is half of a character", *code_point);
    *code_point = 0x10000 + ((*code_point & 0x3ff) << 10 | (low & 0x3ff));
    return true;
}

struct span json_string_slowly(struct json *json, struct buffer *room) {
    if (!json_take(json, '"'))
        return json_fail_expected(json, "a string in double quotes"), SPAN("");
    const char *start = json->at, *copied = start;
    json->at = json_skip_ordinary(start, json->end);
    if (room) room->size = 0;
    for (; json->at < json->end && *json->at != '"';
         json->at = json_skip_ordinary(json->at, json->end)) {
        const char *here = json->at;
        size_t size = utf8_size(span_between(here, json->end));
        uint32_t code_point;
        if (*here == '\n') {
            json_fail(json, "a string is not closed before the end of its line");
        } else if (!size) {
            json_fail(json, "the byte 0x%02x is not UTF-8; name the encoding with --encoding",
                      (uint8_t)*here);
        } else if (*here != '\\') {
            json->at += size;
        } else if (take_escape(json, &code_point) && room) {
            buffer_put_span(room, span_between(copied, here));
            utf8_put(room, code_point);
            copied = json->at;
        }
    }
    struct span rest = span_between(copied, json->at);
    if (!json_expect(json, '"')) return SPAN("");
    if (copied == start) return rest;
    buffer_put_span(room, rest);
    if (room->failed && !json_fail(json, "out of memory")) json->error->kind = ERROR_SYSTEM;
    return buffer_span(room);
}

static void skip_value(struct json *json, size_t depth) {
    struct decimal decimal;
    struct span name;
    if (depth > LIMIT_JSON_DEPTH) {
        json_fail(json, "the JSON is nested over %d deep", LIMIT_JSON_DEPTH);
    } else if (json_take(json, '{')) {
        for (size_t i = 0; json_next_member(json, i, &name); i++) skip_value(json, depth + 1);
    } else if (json_take(json, '[')) {
        for (size_t i = 0; json_next_item(json, i); i++) skip_value(json, depth + 1);
    } else if (json_peek(json) == '"') {
        json_string_into(json, NULL);
    } else if (!json_take_number(json, &decimal) && !json_take_word(json, "null") &&
               !json_take_word(json, "true") && !json_take_word(json, "false") &&
               !json_take_non_finite(json)) {
        json_fail_expected(json, "a JSON value");
    }
}

struct span json_skip(struct json *json) {
    struct buffer *name = json->name; /* the caller may still be using the last name */
    json_peek(json);
    const char *start = json->at;
    json->name = NULL;
    skip_value(json, 1);
    json->name = name;
    return span_between(start, json->at);
}

void json_put_string(struct buffer *out, struct span text) {
    const char *at = text.data, *end = span_end(text);
    buffer_put_char(out, '"');
    while (at < end) {
        const char *special = json_skip_ordinary(at, end);
        buffer_put_span(out, span_between(at, special));
        if (special == end) break;

        struct span rest = span_between(special, end);
        size_t size = utf8_size(rest);
        if (*special == '"' || *special == '\\')
            buffer_put(out, (char[]){'\\', *special}, 2);
        else if (*special == '\n')
            buffer_put_string(out, "\\n");
        else if (printable_size(rest))
            buffer_put(out, special, size);
        else /* a control character's number is its last byte */
            buffer_printf(out, "\\u%04x", size ? (uint8_t)special[size - 1] : 0xfffd);
        at = special + MAX(size, 1);
    }
    buffer_put_char(out, '"');
}

bool json_put_compact(struct buffer *out, struct span text) {
    struct error ignored;
    struct json json = json_over(text, &ignored);
    bool is_faithful = true;
    while (json_peek(&json)) {
        if (*json.at == '"')
            buffer_put_span(out, json_skip(&json));
        else if (json_take_non_finite(&json))
            buffer_put_string(out, "null"), is_faithful = false;
        else
            buffer_put_char(out, *json.at++);
    }
    return is_faithful;
}
