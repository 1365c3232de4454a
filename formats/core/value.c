#include "formats/core/value.h"

#include <math.h>

uint16_t trait_of_timestamp(struct span text) {
    double seconds;
    enum timestamp_form form = timestamp_parse(text, &seconds);
    return form == TIMESTAMP_DATE  ? TRAIT_DATE
           : form == TIMESTAMP_UTC ? TRAIT_DATETIME
                                   : TRAIT_TEXT;
}

struct value value_of_odd_number(struct span text) {
    struct decimal decimal;
    int64_t integer;
    if (!decimal_scan(text.data, span_end(text), ',', &decimal) || decimal.sign == '+' ||
        (decimal.whole.size > 1 && decimal.whole.data[0] == '0'))
        return value_text(text);

    /* "5." is an ordinal as often as a number, and ",5" or "5," a piece of a list. */
    bool bare_mark =
        decimal.mark && (!decimal.fraction.size || (decimal.mark == ',' && !decimal.whole.size));
    if (bare_mark && (decimal.mark == ',' || !decimal.has_exponent)) return value_text(text);

    struct value number = {.kind = VALUE_NUMBER, .text = text};
    if (decimal.mark || decimal.has_exponent) {
        number.trait = trait_of_fraction(&decimal);
        return decimal_survives_double(&decimal) ? number : value_text(text);
    }
    if (!decimal_to_integer(&decimal, &integer)) return value_text(text);
    number.trait = TRAIT_INTEGER;
    return integer ? value_integer(integer) : number; /* -0 keeps its sign for a column of text */
}

double number_of_text(struct span text) {
    struct decimal decimal;
    bool whole =
        text.size && decimal_scan(text.data, span_end(text), ',', &decimal) == span_end(text);
    return whole ? decimal_to_double(&decimal) : NAN;
}

struct span value_spelling(const struct value *value, struct spelling *room) {
    switch (value->kind) {
    case VALUE_NULL:
        return SPAN("");
    case VALUE_BOOLEAN:
        return value->integer ? SPAN("true") : SPAN("false");
    case VALUE_INTEGER:
        *room = spell_integer(value->integer);
        return spelling_span(room);
    case VALUE_DECIMAL:
        *room = spell_scaled(value->integer, value->scale, value->comma ? ',' : '.');
        return spelling_span(room);
    case VALUE_REAL:
        *room = spell_double(value->real);
        return spelling_span(room);
    default:
        return value->text;
    }
}
