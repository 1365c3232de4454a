#include "formats/sqlite/tokens.h"

#include "formats/core/text.h"

static bool is_word_char(char c) {
    return is_letter(c) || is_digit(c) || c == '_' || c == '$' || (unsigned char)c >= 0x80;
}

/* The character that closes what `c` opens, or '\0'. */
static char closing_quote(char c) {
    return c == '[' ? ']' : c == '"' || c == '\'' || c == '`' ? c : '\0';
}

static struct span after(struct span text, const char *ending) {
    while (text.size && !text_starts_with(text, ending)) text = span_after(text, 1);
    return span_after(text, MIN(text.size, strlen(ending)));
}

bool sql_next_token(struct span *sql, struct span *token) {
    for (*sql = text_trim(*sql); text_starts_with(*sql, "--") || text_starts_with(*sql, "/*");
         *sql = text_trim(*sql))
        *sql = after(span_after(*sql, 2), sql->data[0] == '-' ? "\n" : "*/");
    if (!sql->size) return false;

    const char *start = sql->data, closing[] = {closing_quote(*start), '\0'};
    if (closing[0]) {
        do *sql = after(span_after(*sql, 1), closing);
        while (*start != '[' && text_starts_with(*sql, closing));
    } else {
        do *sql = span_after(*sql, 1);
        while (sql->size && is_word_char(*start) && is_word_char(sql->data[0]));
    }
    *token = span_between(start, sql->data);
    return true;
}

struct letters {
    struct span rest;
    char doubled;
};

static struct letters letters_of(struct span token) {
    char closing = token.size >= 2 ? closing_quote(token.data[0]) : '\0';
    if (!closing) return (struct letters){token, '\0'};
    return (struct letters){{token.data + 1, token.size - 2}, closing == ']' ? '\0' : closing};
}

/* '\0' at the end. */
static char next_letter(struct letters *letters) {
    if (!letters->rest.size) return '\0';
    char c = letters->rest.data[0];
    letters->rest =
        span_after(letters->rest, c == letters->doubled && letters->rest.size > 1 ? 2 : 1);
    return c;
}

const char *sql_token_name(struct pool *pool, struct span token) {
    struct letters letters = letters_of(token);
    char *name = pool_array(pool, token.size + 1, 1);
    for (char *at = name; at && (*at = next_letter(&letters));) at++;
    return name ? name : "";
}

static bool same_token(struct span a, struct span b) {
    struct letters first = letters_of(a), second = letters_of(b);
    for (char c; (c = to_lower(next_letter(&first))) == to_lower(next_letter(&second));)
        if (!c) return true;
    return false;
}

/* Where SQLite has several spellings of one thing, this gives one for all. */
static bool next_plain_token(struct span *sql, struct span *token) {
    static const char *const PHRASES[][2] = {
        {"IS NOT NULL", "NOTNULL"},
        {"NOT NULL", "NOTNULL"},
        {"IS NULL", "ISNULL"},
        {"< >", "!="},
        {"! =", "!="},
        {"= =", "="},
        {"FOR EACH ROW WHEN", "WHEN"},
    };
    for (size_t i = 0; i < COUNT_OF(PHRASES); i++) {
        struct span rest = *sql, phrase = span_of(PHRASES[i][0]), word;
        bool matches = true;
        while (matches && text_next_item(&phrase, ' ', &word))
            matches = sql_next_token(&rest, token) && text_equals_folded(*token, word);
        if (matches) return *sql = rest, *token = span_of(PHRASES[i][1]), true;
    }
    return sql_next_token(sql, token);
}

bool sql_equivalent(struct span a, struct span b) {
    struct span first, second;
    while (next_plain_token(&a, &first))
        if (!next_plain_token(&b, &second) || !same_token(first, second)) return false;
    return !next_plain_token(&b, &second);
}
