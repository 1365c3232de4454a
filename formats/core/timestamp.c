#include "formats/core/timestamp.h"

#include "formats/core/decimal.h"

static bool take_char(struct span *rest, char c) {
    if (!rest->size || rest->data[0] != c) return false;
    *rest = span_after(*rest, 1);
    return true;
}

/* Takes exactly `size` digits whose value is at most `highest`. */
static bool take_field(struct span *rest, size_t size, int highest, int *value) {
    uint64_t digits = 0;
    if (rest->size < size) return false;
    if (digits_scan_plain(rest->data, rest->data + size, &digits) != rest->data + size)
        return false;
    *rest = span_after(*rest, size);
    *value = (int)digits;
    return *value <= highest;
}

static bool take_date(struct span *rest, int64_t *days_since_1970) {
    static const int DAYS_BEFORE[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    const int days_from_year_1_to_1970 = 719162;
    int year, month, day;
    if (!take_field(rest, 4, 9999, &year) || !take_char(rest, '-') ||
        !take_field(rest, 2, 12, &month) || !take_char(rest, '-') ||
        !take_field(rest, 2, 31, &day) || !year || !month || !day)
        return false;
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (day > DAYS_BEFORE[month] - DAYS_BEFORE[month - 1] + (leap && month == 2)) return false;

    int past = year - 1;
    *days_since_1970 = past * 365 + past / 4 - past / 100 + past / 400 + DAYS_BEFORE[month - 1] +
                       (leap && month > 2) + (day - 1) - days_from_year_1_to_1970;
    return true;
}

static bool take_clock(struct span *rest, double *seconds) {
    int hour, minute, second = 0;
    if (!take_field(rest, 2, 23, &hour) || !take_char(rest, ':') ||
        !take_field(rest, 2, 59, &minute))
        return false;
    bool has_seconds = take_char(rest, ':');
    if (has_seconds && !take_field(rest, 2, 59, &second)) return false;
    *seconds = hour * 3600 + minute * 60 + second;

    if (has_seconds && rest->size && rest->data[0] == '.') {
        struct decimal fraction;
        const char *end = decimal_scan(rest->data, span_end(*rest), '.', &fraction);
        if (!end || fraction.has_exponent) return false;
        *seconds += decimal_to_double(&fraction);
        *rest = span_between(end, span_end(*rest));
    }
    return true;
}

static bool take_zone(struct span *rest, int *seconds_east) {
    int hours, minutes = 0;
    *seconds_east = 0;
    if (!rest->size || take_char(rest, 'Z')) return true;
    int sign = take_char(rest, '-') ? -1 : take_char(rest, '+');
    if (!sign || !take_field(rest, 2, 23, &hours)) return false;
    if ((take_char(rest, ':') || rest->size) && !take_field(rest, 2, 59, &minutes)) return false;
    *seconds_east = sign * (hours * 3600 + minutes * 60);
    return true;
}

enum timestamp_form timestamp_parse(struct span text, double *seconds) {
    struct span rest = text;
    int64_t days;
    if (!take_date(&rest, &days)) return TIMESTAMP_NONE;
    *seconds = (double)days * 86400;
    if (!rest.size) return TIMESTAMP_DATE;

    double clock;
    int zone;
    bool strict = take_char(&rest, 'T');
    if (!strict && !take_char(&rest, ' ')) return TIMESTAMP_NONE;
    if (!take_clock(&rest, &clock) || !take_zone(&rest, &zone) || rest.size) return TIMESTAMP_NONE;
    *seconds += clock - zone;

    bool seconds_or_milliseconds = text.size == 20 || text.size == 24;
    return strict && seconds_or_milliseconds && text.data[text.size - 1] == 'Z' ? TIMESTAMP_UTC
                                                                                : TIMESTAMP_OTHER;
}
