/* ASCII and UTF-8 helpers that, unlike <ctype.h>, ignore the locale. */
#pragma once

#include "formats/core/buffer.h"

static inline bool is_digit(char c) {
    return (unsigned char)(c - '0') < 10;
}

static inline bool is_letter(char c) {
    return (unsigned char)((c | 0x20) - 'a') < 26;
}

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static inline bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

static inline bool is_space(char c) {
    return (unsigned char)c <= ' ' && (is_blank(c) || is_line_end(c));
}

static inline char to_lower(char c) {
    return is_letter(c) ? (char)(c | 0x20) : c;
}

static inline const char *skip_spaces(const char *at, const char *end) {
    while (at < end && is_space(*at)) at++;
    return at;
}

static inline struct span text_trim(struct span text) {
    while (text.size && is_space(text.data[text.size - 1])) text.size--;
    while (text.size && is_space(text.data[0])) text = span_after(text, 1);
    return text;
}

/* These ignore the case of ASCII letters, as SQLite does in names. */
bool text_equals_folded(struct span a, struct span b);
bool text_matches(struct span text, const char *word);
bool text_starts_with(struct span text, const char *prefix);
bool text_ends_with(struct span text, const char *suffix);
bool text_among(struct span text, const char *words_between_spaces);

/* Takes the next item off a list such as "a,b,c", which has no data left after its last one. */
bool text_next_item(struct span *list, char separator, struct span *item);

/* The line ends in `text`. LF, CRLF and a bare CR each count once. */
uint64_t text_count_lines(struct span text);

/* How many leading bytes are whole lines, whatever may follow: a last CR may be half a CRLF. */
size_t text_whole_lines(struct span text);

/* The value of a hexadecimal digit, or -1. */
int hex_digit(char c);

/* Appends the bytes that `hex` spells. False unless it is pairs of hexadecimal digits. */
bool hex_decode(struct span hex, struct buffer *out);
void hex_encode(struct span bytes, struct buffer *out);

/* How many leading bytes are ASCII. */
size_t ascii_prefix(struct span text);

/* The size of the well-formed UTF-8 character that starts `text`, or 0. */
size_t utf8_size(struct span text);

/* How many leading bytes are well-formed UTF-8. */
size_t utf8_prefix(struct span text);

void utf8_put(struct buffer *out, uint32_t code_point);

/* The size of the character that starts `text` if a terminal shows it harmlessly, or else 0. */
size_t printable_size(struct span text);

/* Appends `text` with control characters and stray bytes written as \xNN. */
void text_put_printable(struct buffer *out, struct span text);

/* The same, but its newlines stay. */
void text_put_printable_lines(struct buffer *out, struct span text);

/* The start of someone's text, short enough for a message and with no character that cannot be
 * seen: excerpt(cell).text */
struct excerpt {
    char text[72];
};
struct excerpt excerpt(struct span text);

static inline const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}
