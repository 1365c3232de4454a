#include "formats/core/text.h"

#include <stdio.h>

#include "formats/core/marks.h"

static bool same_letters(const char *a, const char *b, size_t size) {
    for (size_t i = 0; i < size; i++)
        if (to_lower(a[i]) != to_lower(b[i])) return false;
    return true;
}

bool text_equals_folded(struct span a, struct span b) {
    return a.size == b.size && same_letters(a.data, b.data, a.size);
}

bool text_matches(struct span text, const char *word) {
    return text_equals_folded(text, span_of(word));
}

bool text_starts_with(struct span text, const char *prefix) {
    size_t size = strlen(prefix);
    return text.size >= size && same_letters(text.data, prefix, size);
}

bool text_ends_with(struct span text, const char *suffix) {
    size_t size = strlen(suffix);
    return text.size >= size && same_letters(span_after(text, text.size - size).data, suffix, size);
}

bool text_among(struct span text, const char *words_between_spaces) {
    struct span words = span_of(words_between_spaces), word;
    while (text_next_item(&words, ' ', &word))
        if (text_equals_folded(word, text)) return true;
    return false;
}

bool text_next_item(struct span *list, char separator, struct span *item) {
    if (!list->data) return false;
    const char *stop = memchr(list->data, separator, list->size);
    *item = stop ? span_between(list->data, stop) : *list;
    *list = stop ? span_after(*list, item->size + 1) : (struct span){0};
    return true;
}

uint64_t text_count_lines(struct span text) {
    uint64_t lines = marks_count(text, "\n");
    if (!text.size || !memchr(text.data, '\r', text.size)) return lines;

    struct marks returns;
    marks_init(&returns, text, "\r");
    for (const char *at; (at = marks_next(&returns)) != returns.end;)
        lines += at + 1 == returns.end || at[1] != '\n';
    return lines;
}

size_t text_whole_lines(struct span text) {
    if (text.size && text.data[text.size - 1] == '\r') text.size--;
    while (text.size && !is_line_end(text.data[text.size - 1])) text.size--;
    return text.size;
}

int hex_digit(char c) {
    if (is_digit(c)) return c - '0';
    return (unsigned char)((c | 0x20) - 'a') < 6 ? (c | 0x20) - 'a' + 10 : -1;
}

bool hex_decode(struct span hex, struct buffer *out) {
    /* A table, holding each digit's value plus one, as a branch would be mispredicted. */
    static const int8_t VALUES[256] = {
        ['0'] = 1,  2,  3,  4,  5,  6,  7, 8, 9, 10, /**/
        ['A'] = 11, 12, 13, 14, 15, 16,              /**/
        ['a'] = 11, 12, 13, 14, 15, 16,
    };
    if (hex.size % 2) return false;
    char *bytes = buffer_extend(out, hex.size / 2);
    for (size_t i = 0; bytes && i < hex.size; i += 2) {
        int high = VALUES[(uint8_t)hex.data[i]] - 1, low = VALUES[(uint8_t)hex.data[i + 1]] - 1;
        if ((high | low) < 0) return false;
        *bytes++ = (char)(high << 4 | low);
    }
    return true;
}

void hex_encode(struct span bytes, struct buffer *out) {
    static const char DIGITS[] = "0123456789ABCDEF";
    char *hex = buffer_extend(out, bytes.size * 2);
    for (size_t i = 0; hex && i < bytes.size; i++) {
        *hex++ = DIGITS[(uint8_t)bytes.data[i] >> 4];
        *hex++ = DIGITS[bytes.data[i] & 15];
    }
}

size_t ascii_prefix(struct span text) {
    const uint64_t high_bits = 0x8080808080808080U;
    size_t at = 0;
    for (; at + 32 <= text.size; at += 32) {
        const char *run = text.data + at;
        uint64_t all =
            load_le64(run) | load_le64(run + 8) | load_le64(run + 16) | load_le64(run + 24);
        if (all & high_bits) break;
    }
    for (; at + 8 <= text.size; at += 8) {
        uint64_t high = load_le64(text.data + at) & high_bits;
        if (high) return at + (size_t)__builtin_ctzll(high) / 8;
    }
    while (at < text.size && (uint8_t)text.data[at] < 0x80) at++;
    return at;
}

size_t utf8_size(struct span text) {
    const uint8_t *bytes = (const uint8_t *)text.data;
    if (!text.size) return 0;
    uint8_t lead = bytes[0];
    if (lead < 0x80) return 1;
    if (lead < 0xc2 || lead > 0xf4) return 0;

    size_t size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (text.size < size) return 0;
    /* The second byte's range rules out overlong forms, surrogates and what is past U+10FFFF. */
    uint8_t lowest = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    uint8_t highest = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    if (bytes[1] < lowest || bytes[1] > highest) return 0;
    for (size_t i = 2; i < size; i++)
        if ((bytes[i] & 0xc0) != 0x80) return 0;
    return size;
}

size_t utf8_prefix(struct span text) {
    struct span rest = text;
    while (rest.size) {
        size_t size = (uint8_t)rest.data[0] < 0x80 ? ascii_prefix(rest) : utf8_size(rest);
        if (!size) break;
        rest = span_after(rest, size);
    }
    return text.size - rest.size;
}

void utf8_put(struct buffer *out, uint32_t code_point) {
    static const uint8_t LEADS[] = {0, 0xc0, 0xe0, 0xf0};
    int trailing = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
    buffer_put_char(out, (char)(LEADS[trailing] | code_point >> 6 * trailing));
    while (trailing--) buffer_put_char(out, (char)(0x80 | (code_point >> 6 * trailing & 0x3f)));
}

size_t printable_size(struct span text) {
    const uint8_t *bytes = (const uint8_t *)text.data;
    size_t size = utf8_size(text);
    bool c0_control = size == 1 && (bytes[0] < 0x20 || bytes[0] == 0x7f);
    bool c1_control = size == 2 && bytes[0] == 0xc2 && bytes[1] < 0xa0;
    return c0_control || c1_control ? 0 : size;
}

enum { SHOWN_MAX = 5 };

/* Takes a character off `text`, and writes its printable form. Returns that form's size. */
static size_t show_next(struct span *text, char out[SHOWN_MAX]) {
    size_t size = printable_size(*text);
    if (size)
        memcpy(out, text->data, size);
    else
        snprintf(out, SHOWN_MAX, "\\x%02x", (uint8_t)text->data[0]);
    *text = span_after(*text, size ? size : 1);
    return size ? size : 4;
}

void text_put_printable(struct buffer *out, struct span text) {
    char shown[SHOWN_MAX];
    while (text.size) buffer_put(out, shown, show_next(&text, shown));
}

void text_put_printable_lines(struct buffer *out, struct span text) {
    for (struct span line; text_next_item(&text, '\n', &line);) {
        text_put_printable(out, line);
        if (text.data) buffer_put_char(out, '\n');
    }
}

/* The code point of the first character if it shows as nothing or as a plain space, or else 0. */
static uint32_t invisible_point(struct span text) {
    const uint8_t *bytes = (const uint8_t *)text.data;
    if (span_starts_with(text, SPAN("\u00a0"))) return 0xa0;
    if (utf8_size(text) != 3) return 0;
    uint32_t point = (bytes[0] & 0x0fU) << 12 | (bytes[1] & 0x3fU) << 6 | (bytes[2] & 0x3fU);
    bool is_invisible = (point >= 0x2000 && point <= 0x200f) ||
                        (point >= 0x2028 && point <= 0x202f) ||
                        (point >= 0x205f && point <= 0x206f) || point == 0xfeff;
    return is_invisible ? point : 0;
}

struct excerpt excerpt(struct span text) {
    struct excerpt result = {0};
    size_t used = 0;
    while (text.size) {
        uint32_t point = invisible_point(text);
        size_t most = point ? sizeof "\\ufeff" : SHOWN_MAX;
        if (used + most + sizeof "..." > sizeof result.text) break;
        if (point) {
            used += (size_t)snprintf(result.text + used, most, "\\u%04x", (uint16_t)point);
            text = span_after(text, utf8_size(text));
        } else {
            used += show_next(&text, result.text + used);
        }
    }
    if (text.size) memcpy(result.text + used, "...", sizeof "...");
    return result;
}
