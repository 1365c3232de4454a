#include "pipeline/ingest/selection.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

static const char *const OPTION_NAMES[] = {"--select", "--drop", "--type"};

static bool parse_type(struct column_rule *rule, struct error *error) {
    struct span whole = rule->name;
    while (rule->name.size && rule->name.data[rule->name.size - 1] != '=') rule->name.size--;
    if (rule->name.size &&
        column_type_named(text_trim(span_after(whole, rule->name.size--)), &rule->type))
        return true;
    return fail_usage(error,
                      "--type takes COLUMN=TYPE, with TEXT, INTEGER, REAL, BOOLEAN, DATE, DATETIME "
                      "or BLOB; not '%s'",
                      excerpt(whole).text);
}

bool selection_parse(struct selection *selection, const char *select, const char *drop,
                     const char *types, struct pool *pool, struct error *error) {
    const char *lists[] = {select, drop, types};
    size_t most = 0;
    for (size_t i = 0; i < COUNT_OF(lists); i++) most += lists[i] ? strlen(lists[i]) + 1 : 0;
    *selection =
        (struct selection){pool_array(pool, most, sizeof(struct column_rule)), 0, select != NULL};
    if (!pool_check(pool, error)) return false;

    for (unsigned action = 0; action < COUNT_OF(lists); action++) {
        struct span list = lists[action] && lists[action][0] ? span_of(lists[action])
                                                             : (struct span){0},
                    name;
        while (text_next_item(&list, ',', &name)) {
            struct column_rule *rule = &selection->rules[selection->count++];
            rule->action = action;
            rule->name = name;
            if (action == RULE_TYPE && !parse_type(rule, error)) return false;
        }
    }
    return true;
}

bool selection_apply(const struct selection *selection, struct column *column,
                     enum column_type *type) {
    bool is_dropped = false;
    *type = TYPE_COUNT;
    for (size_t i = 0; i < selection->count; i++) {
        struct column_rule *rule = &selection->rules[i];
        if (!text_equals_folded(rule->name, column->name) &&
            !text_equals_folded(text_trim(rule->name), column->name))
            continue;
        if (!rule->was_met) rule->was_met = true;
        is_dropped |= rule->action == RULE_DROP;
        if (rule->action == RULE_SELECT) column->position = (uint16_t)MIN(i + 1, UINT16_MAX);
        if (rule->action == RULE_TYPE)
            column->declared_type = span_of(COLUMN_TYPE_NAMES[ *type = rule->type]);
    }
    return !is_dropped && (!selection->selects || column->position || column->bounds);
}

bool selection_check_met(const struct selection *selection, struct error *error) {
    for (size_t i = 0; i < selection->count; i++)
        if (!selection->rules[i].was_met)
            return fail_usage(error,
                              "%s names '%s', and the input has no such column; 'spx ingest | spx "
                              "info' lists them",
                              OPTION_NAMES[selection->rules[i].action],
                              excerpt(selection->rules[i].name).text);
    return true;
}

/* 1.0 and 007 are integers when the user says so. 1,000 could be either of two. */
static bool to_integer(struct value *value, struct span text) {
    int64_t integer;
    double real = value_is_number(value) ? value_to_double(value) : NAN;
    if (value->trait == TRAIT_COMMA_THOUSANDS) return false;
    if (!parse_integer(text, &integer)) {
        if (!(fabs(real) <= (double)DECIMAL_EXACT_DIGITS) || real != floor(real)) return false;
        integer = (int64_t)real;
    }
    *value = value_integer(integer);
    return true;
}

static bool to_real(struct value *value, struct span text) {
    double real;
    if (value_is_number(value))
        real = value_to_double(value);
    else if (!parse_double(text, &real))
        return false;
    *value = value_real(real);
    return true;
}

bool value_survives_real(const struct value *value) {
    struct decimal decimal;
    if (value->kind != VALUE_TEXT) return value->trait != TRAIT_WIDE_INTEGER;
    return decimal_scan(value->text.data, span_end(value->text), '.', &decimal) &&
           decimal_survives_double(&decimal);
}

/* A GeoPackage keeps its times in UTC, to the millisecond. */
static bool to_datetime(struct value *value, struct span text, struct spelling *room) {
    double seconds;
    enum timestamp_form form = timestamp_parse(text, &seconds);
    if (form == TIMESTAMP_NONE) return false;
    if (form != TIMESTAMP_UTC) {
        const char *point = memchr(text.data, '.', text.size);
        for (size_t i = 1; point && point + i < span_end(text) && is_digit(point[i]); i++)
            if (i > 3 && point[i] != '0') return false;
        time_t whole = (time_t)floor(seconds);
        struct tm utc;
        if (!gmtime_r(&whole, &utc)) return false;
        text.data = room->text;
        text.size = (size_t)snprintf(
            room->text, sizeof room->text, "%04u-%02u-%02uT%02u:%02u:%02u.%03uZ",
            (uint16_t)(utc.tm_year + 1900), (uint8_t)(utc.tm_mon + 1), (uint8_t)utc.tm_mday,
            (uint8_t)utc.tm_hour, (uint8_t)utc.tm_min, (uint8_t)utc.tm_sec,
            (unsigned)lround((seconds - floor(seconds)) * 1000) % 1000);
    }
    *value = value_text(text);
    return value->trait == TRAIT_DATETIME;
}

bool value_convert(struct value *value, enum column_type type, struct spelling *room) {
    struct span text = value_spelling(value, room);
    if (value->kind == VALUE_BLOB) return type == TYPE_BLOB;
    switch (type) {
    case TYPE_INTEGER:
        return to_integer(value, value->kind == VALUE_BOOLEAN ? span_of(value->integer ? "1" : "0")
                                                              : text);
    case TYPE_REAL:
        return to_real(value, text);
    case TYPE_BOOLEAN:
        *value = value_boolean(text_among(text, "true t yes y 1"));
        return value->integer || text_among(text, "false f no n 0");
    case TYPE_DATE:
        return (*value = value_text(text)).trait == TRAIT_DATE;
    case TYPE_DATETIME:
        return to_datetime(value, text, room);
    case TYPE_BLOB:
        *value = value_blob(text);
        return true;
    default:
        *value = (struct value){.kind = VALUE_TEXT, .trait = TRAIT_TEXT, .text = text};
        return true;
    }
}
