/* An attribute's value, as it passes from any reader to any writer.
 *
 * A column's type is known only once all of its values are, so a number keeps its spelling: 1.50
 * is the REAL 1.5 in a column of numbers, and the TEXT "1.50" in one that also holds a word. */
#pragma once

#include "formats/core/plain_number.h"
#include "formats/core/spell.h"
#include "formats/core/timestamp.h"

enum value_kind {
    VALUE_NULL,
    VALUE_BOOLEAN, /* integer */
    VALUE_INTEGER, /* integer */
    VALUE_DECIMAL, /* integer / 10^scale, spelled with `scale` digits after the mark */
    VALUE_REAL,    /* real; it came as binary, and has no spelling */
    VALUE_NUMBER,  /* text: a number spelled in any other way */
    VALUE_TEXT,
    VALUE_JSON, /* text: an object or an array */
    VALUE_BLOB, /* text */
};

/* What a value means for the type of its column. A column gathers these bits from all its values.
 */
enum {
    TRAIT_INTEGER = 1 << 0,
    TRAIT_WIDE_INTEGER = 1 << 1, /* no double equals it */
    TRAIT_REAL = 1 << 2,
    TRAIT_POINT_THOUSANDS =
        1 << 3,           /* 1.234, whose point marks thousands where commas are decimal */
    TRAIT_COMMA = 1 << 4, /* 8,25 */
    TRAIT_COMMA_THOUSANDS = 1 << 5, /* 1,234, whose comma might mark thousands */
    TRAIT_BOOLEAN = 1 << 6,
    TRAIT_DATE = 1 << 7,
    TRAIT_DATETIME = 1 << 8,
    TRAIT_TEXT = 1 << 9,
    TRAIT_BLOB = 1 << 10,
};

struct value {
    uint8_t kind;
    uint8_t scale;
    bool comma;     /* its decimal mark */
    uint16_t trait; /* set by readers of input; a stream keeps it for each column, not each value */
    union {
        int64_t integer;
        double real;
        struct span text;
    };
};

static inline bool integer_fits_double(int64_t integer) {
    uint64_t magnitude = integer < 0 ? 0 - (uint64_t)integer : (uint64_t)integer;
    return magnitude <= DECIMAL_EXACT_DIGITS ||
           magnitude >> __builtin_ctzll(magnitude) < DECIMAL_EXACT_DIGITS;
}

static inline struct value value_integer(int64_t integer) {
    return (struct value){.kind = VALUE_INTEGER,
                          .integer = integer,
                          .trait =
                              integer_fits_double(integer) ? TRAIT_INTEGER : TRAIT_WIDE_INTEGER};
}

static inline struct value value_real(double real) {
    return (struct value){.kind = VALUE_REAL, .trait = TRAIT_REAL, .real = real};
}

static inline struct value value_boolean(bool truth) {
    return (struct value){.kind = VALUE_BOOLEAN, .trait = TRAIT_BOOLEAN, .integer = truth};
}

static inline struct value value_blob(struct span bytes) {
    return (struct value){.kind = VALUE_BLOB, .trait = TRAIT_BLOB, .text = bytes};
}

/* The slow halves of the functions below. */
uint16_t trait_of_timestamp(struct span text);
struct value value_of_odd_number(struct span text);

static inline struct value value_text(struct span text) {
    return (struct value){.kind = VALUE_TEXT,
                          .text = text,
                          .trait =
                              timestamp_is_likely(text) ? trait_of_timestamp(text) : TRAIT_TEXT};
}

static inline uint16_t trait_of_fraction(const struct decimal *decimal) {
    bool like_thousands = decimal->fraction.size == 3 && decimal->whole.size - 1 < 3 &&
                          decimal->whole.data[0] != '0' && !decimal->has_exponent;
    if (decimal->mark == ',') return like_thousands ? TRAIT_COMMA_THOUSANDS : TRAIT_COMMA;
    return like_thousands ? TRAIT_POINT_THOUSANDS : TRAIT_REAL;
}

/* The value of `text`, which scanned as `decimal`. It is text if being a number would change it. */
static ALWAYS_INLINE struct value value_of_number(const struct decimal *decimal, struct span text) {
    bool negative = decimal->sign == '-';
    if (!decimal_is_short(decimal) || !decimal->whole.size || decimal->sign == '+' ||
        (decimal->whole.data[0] == '0' && decimal->whole.size > 1) ||
        (!decimal->digits && negative) || (decimal->mark && !decimal->fraction.size) ||
        (decimal->mark && decimal->digits == DECIMAL_EXACT_DIGITS))
        return value_of_odd_number(text);

    return (struct value){
        .kind = decimal->mark ? VALUE_DECIMAL : VALUE_INTEGER,
        .scale = (uint8_t)decimal->fraction.size,
        .comma = decimal->mark == ',',
        .trait = decimal->mark ? trait_of_fraction(decimal) : TRAIT_INTEGER,
        .integer = (int64_t)decimal->digits * (1 - 2 * negative),
    };
}

/* What value_of_number() gives for the same text. */
static ALWAYS_INLINE struct value value_of_plain_number(struct plain_number number) {
    bool like_thousands = number.scale == 3 && number.digits >= 1000 && number.whole <= 3;
    return (struct value){
        .kind = number.scale ? VALUE_DECIMAL : VALUE_INTEGER,
        .scale = (uint8_t)number.scale,
        .trait = !number.scale    ? TRAIT_INTEGER
                 : like_thousands ? TRAIT_POINT_THOUSANDS
                                  : TRAIT_REAL,
        .integer = plain_number_signed(number),
    };
}

/* The value of a CSV cell: NULL, a number or text. `other_mark` is ',' if that may be a decimal
 * mark, and else '.'. */
static ALWAYS_INLINE struct value value_of_cell(struct span text, char other_mark) {
    if (!text.size) return (struct value){0};
    struct decimal decimal;
    if (text.data[0] <= '9' && decimal_scan(text.data, text.data + text.size, other_mark,
                                            &decimal) == text.data + text.size)
        return value_of_number(&decimal, text);
    return value_text(text);
}

static inline bool value_is_number(const struct value *value) {
    return value->kind >= VALUE_INTEGER && value->kind <= VALUE_NUMBER;
}

/* Takes all of `text` as a number with either decimal mark; NaN if it is none. */
double number_of_text(struct span text);

/* The nearest double to a number. */
static inline double value_to_double(const struct value *value) {
    if (value->kind == VALUE_DECIMAL) return (double)value->integer / POWERS_OF_TEN[value->scale];
    if (value->kind == VALUE_INTEGER) return (double)value->integer;
    return value->kind == VALUE_REAL ? value->real : number_of_text(value->text);
}

/* False unless it is a number, spelled as an integer. */
static inline bool value_to_integer(const struct value *value, int64_t *integer) {
    *integer = value->integer;
    return value->kind == VALUE_INTEGER ||
           (value->kind == VALUE_NUMBER && parse_integer(value->text, integer));
}

/* The value as it was spelled, in `room` if need be. */
struct span value_spelling(const struct value *value, struct spelling *room);
