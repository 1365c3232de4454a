#include "formats/core/coordinate.h"

#include <math.h>

enum { DEGREES, MINUTES, SECONDS, PART_COUNT };

/* Longer signs come before those that they start with. */
static const struct {
    const char *sign;
    int part;
} SIGNS[] = {
    {"°", DEGREES},  {"º", DEGREES},  {"˚", DEGREES},  {"deg", DEGREES},
    {"d", DEGREES},  {"''", SECONDS}, {"′′", SECONDS}, {"’’", SECONDS},
    {"\"", SECONDS}, {"″", SECONDS},  {"”", SECONDS},  {"'", MINUTES},
    {"′", MINUTES},  {"’", MINUTES},  {"´", MINUTES},  {"m", MINUTES},
};

/* Text from a web page has no-break and thin spaces too. */
static struct span trim_spaces(struct span text) {
    static const char *const SPACES[] = {"\u00a0", "\u2009", "\u202f"};
    for (size_t before = SIZE_MAX; text.size < before;) {
        before = text.size;
        text = text_trim(text);
        for (size_t i = 0; i < COUNT_OF(SPACES); i++) {
            if (text_starts_with(text, SPACES[i])) text = span_after(text, strlen(SPACES[i]));
            if (text_ends_with(text, SPACES[i])) text.size -= strlen(SPACES[i]);
        }
    }
    return text;
}

/* O is left out: it is east in German and Dutch, and west in French and Spanish. */
static bool take_hemisphere(struct span *text, bool *negative, enum coordinate_axis *axis) {
    if (!text->size) return false;
    const char *first = text->data, *last = span_end(*text) - 1;
    bool leads = is_letter(*first);
    char letter = to_lower(leads ? *first : *last);
    /* In 12d30m15s the last letter is the seconds'. */
    bool is_seconds =
        !leads && *last == 's' && memchr(first, 'm', text->size) && is_digit(last[-1]);
    if (!letter || !strchr("nsew", letter) || is_seconds) return false;

    *negative = letter == 's' || letter == 'w';
    *axis = letter == 'n' || letter == 's' ? COORDINATE_LATITUDE : COORDINATE_LONGITUDE;
    *text = trim_spaces(leads ? span_after(*text, 1) : span_between(first, last));
    return true;
}

/* Takes the sign after a part, if it has one. False if that is another part's. */
static bool take_sign(struct span *text, int part, bool *is_angle) {
    *text = trim_spaces(*text);
    for (size_t i = 0; i < COUNT_OF(SIGNS); i++) {
        if (!text_starts_with(*text, SIGNS[i].sign)) continue;
        *text = trim_spaces(span_after(*text, strlen(SIGNS[i].sign)));
        *is_angle = true;
        return SIGNS[i].part == part;
    }
    if (part == SECONDS ? span_is(*text, "s") : text->size > 1 && text->data[0] == ':') {
        *text = span_after(*text, 1);
        *is_angle = true;
    }
    return true;
}

/* Only the last part may have a fraction. Three digits after a space are a group of thousands. */
static bool parse_parts(struct span text, double *degrees, bool *is_angle) {
    double total = 0, per_degree = 1;
    int part = DEGREES;
    for (bool is_last = false; text.size; part++) {
        struct decimal decimal;
        const char *end = decimal_scan(text.data, span_end(text), ',', &decimal);
        if (!end || decimal.sign || is_last || part == PART_COUNT) return false;
        double value = decimal_to_double(&decimal);
        if (part != DEGREES && (value >= 60 || decimal.whole.size > 2)) return false;
        total = total * 60 + value;
        per_degree *= part == DEGREES ? 1 : 60;
        is_last = decimal.mark || decimal.has_exponent;
        text = span_between(end, span_end(text));
        if (!take_sign(&text, part, is_angle)) return false;
    }
    *degrees = total / per_degree;
    /* "12 30" could be anything; three bare numbers are an angle. */
    if (part == PART_COUNT) *is_angle = true;
    return part == 1 || (part > 1 && *is_angle);
}

bool coordinate_parse(struct span text, struct coordinate *coordinate) {
    static const char *const MINUS_SIGNS[] = {"-", "−"};
    bool negative = false;
    *coordinate = (struct coordinate){0};
    text = trim_spaces(text);
    coordinate->is_angle = take_hemisphere(&text, &negative, &coordinate->axis);

    bool has_minus = false;
    for (size_t i = 0; i < COUNT_OF(MINUS_SIGNS) && !has_minus; i++)
        if ((has_minus = text_starts_with(text, MINUS_SIGNS[i])))
            text = span_after(text, strlen(MINUS_SIGNS[i]));
    if (!has_minus && text_starts_with(text, "+")) text = span_after(text, 1);
    if (has_minus && coordinate->axis) return false; /* -12 S may mean either */

    if (!parse_parts(text, &coordinate->value, &coordinate->is_angle)) return false;
    if (negative || has_minus) coordinate->value = -coordinate->value;
    return isfinite(coordinate->value);
}

double bound_of_text(struct span text) {
    struct coordinate coordinate;
    double seconds;
    if (timestamp_parse(text, &seconds) != TIMESTAMP_NONE) return seconds;
    return coordinate_parse(text, &coordinate) ? coordinate.value : NAN;
}
