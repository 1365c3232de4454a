#include "cmd/spx/options.h"

#include "formats/core/decimal.h"
#include "formats/csv/records.h"

enum { WORD_MAX = 32, HELP_COLUMN = 26, HELP_WIDTH = 100, CHOICES_COLUMN = 10 };

/* The edits, among them swaps of neighbours, that turn one word into another. */
static size_t edit_distance(struct span a, struct span b) {
    size_t cost[WORD_MAX + 1][WORD_MAX + 1];
    for (size_t i = 0; i <= a.size; i++) {
        for (size_t k = 0; k <= b.size; k++) {
            size_t best = MAX(i, k);
            if (i && k)
                best = MIN(MIN(cost[i - 1][k], cost[i][k - 1]) + 1,
                           cost[i - 1][k - 1] + (to_lower(a.data[i - 1]) != b.data[k - 1]));
            if (i > 1 && k > 1 && a.data[i - 1] == b.data[k - 2] && a.data[i - 2] == b.data[k - 1])
                best = MIN(best, cost[i - 2][k - 2] + 1);
            cost[i][k] = best;
        }
    }
    return cost[a.size][b.size];
}

void suggestion_consider(struct suggestion *suggestion, struct span typed, struct span candidate) {
    if (typed.size > WORD_MAX || candidate.size > WORD_MAX) return;
    size_t distance =
        typed.size > 2 && span_starts_with(candidate, typed) ? 1 : edit_distance(typed, candidate);
    if (distance <= (typed.size + 1) / 3 &&
        (!suggestion->best.data || distance < suggestion->distance))
        *suggestion = (struct suggestion){candidate, distance};
}

bool option_is_choice(const struct option *option) {
    const char *argument = option->argument;
    return argument && strchr(argument, '|') && argument[0] == to_lower(argument[0]);
}

static bool check_choice(const struct option *option, const char *word, struct error *error) {
    struct span choices = span_of(option->argument), choice;
    struct suggestion suggestion = {0};
    if (!option_is_choice(option)) return true;
    while (text_next_item(&choices, '|', &choice)) {
        if (span_is(choice, word)) return true;
        suggestion_consider(&suggestion, span_of(word), choice);
    }
    error_set(error, ERROR_USAGE, "--%s takes %s, not '%s'", option->name, option->argument, word);
    if (suggestion.best.data)
        error_append(error, "; did you mean '%.*s'?", (int)suggestion.best.size,
                     suggestion.best.data);
    return false;
}

static bool parse_size(struct span text, uint64_t *size) {
    static const char UNITS[] = "kmgt";
    double number, scale = 1;
    text.size -= text_ends_with(text, "iB") ? 2 : text_ends_with(text, "B");
    const char *unit = text.size ? strchr(UNITS, to_lower(text.data[text.size - 1])) : NULL;
    if (unit) text.size--, scale = (double)((uint64_t)1 << 10 * (unit - UNITS + 1));
    if (!parse_double(text, &number) || number < 0 || number * scale > 0x1p62) return false;
    *size = (uint64_t)(number * scale);
    return true;
}

static bool parse_char(const char *word, char *c) {
    struct span text = span_of(word);
    *c = text_among(text, "tab \\t")   ? '\t'
         : text_matches(text, "space") ? ' '
         : text.size == 1              ? word[0]
                                       : '\0';
    return csv_is_delimiter(*c);
}

static bool set_option(const struct option *option, const char *word, void *settings,
                       struct pool *pool, struct error *error) {
    void *field = (char *)settings + option->offset;
    const char **text = field, *expected = NULL;
    int64_t count;
    switch (option->type) {
    case OPTION_FLAG:
        return *(bool *)field = true;
    case OPTION_ONCE:
    case OPTION_TEXT:
        if (option->type == OPTION_ONCE && *text)
            return fail_usage(error, "--%s can be given only once", option->name);
        *text = word;
        return check_choice(option, word, error);
    case OPTION_LIST:
        *text = *text ? pool_printf(pool, "%s,%s", *text, word) : word;
        return pool_check(pool, error);
    case OPTION_COUNT:
        if (parse_integer(span_of(word), &count) && count >= 0)
            return *(uint64_t *)field = (uint64_t)count, true;
        expected = "a whole number";
        break;
    case OPTION_SIZE:
        if (!parse_size(span_of(word), field)) expected = "a size such as 512M or 2G";
        break;
    case OPTION_SECONDS:
        if (!parse_double(span_of(word), field) || *(double *)field < 0)
            expected = "a number of seconds";
        break;
    case OPTION_CHAR:
        if (!parse_char(word, field)) expected = "one ASCII character other than a quote, or 'tab'";
        break;
    }
    return !expected || fail_usage(error, "--%s takes %s, not '%s'", option->name, expected, word);
}

/* By name, or if that is empty by letter. */
static bool find_option(const struct option_group *const *groups, struct span name, char letter,
                        const struct option **found, struct error *error) {
    struct suggestion suggestion = {0};
    for (; *groups; groups++) {
        for (const struct option *option = (*groups)->options; option->name; option++) {
            if (letter ? option->letter == letter : span_is(name, option->name))
                return *found = option, true;
            suggestion_consider(&suggestion, name, span_of(option->name));
        }
    }
    error_set(error, ERROR_USAGE, "unknown option '%s%s'", letter ? "-" : "--", excerpt(name).text);
    if (suggestion.best.data) error_append(error, "; did you mean '--%s'?", suggestion.best.data);
    return false;
}

bool options_have(const struct option_group *const *groups, struct span name) {
    const struct option *option;
    struct error ignored;
    return find_option(groups, name, '\0', &option, &ignored);
}

struct parser {
    const struct option_group *const *groups;
    char **next;
    void *settings;
    struct pool *pool;
    struct span *unknown;
    struct error *error;
};

static bool is_option_word(const struct parser *parser, const char *word) {
    const struct option *option;
    struct error ignored;
    if (word[0] != '-' || !word[1]) return false;
    if (word[1] != '-')
        return !word[2] && find_option(parser->groups, SPAN(""), word[1], &option, &ignored);
    return options_have(parser->groups, (struct span){word + 2, strcspn(word + 2, "=")});
}

/* `attached` is what followed the option in its own word, or NULL. */
static bool apply(struct parser *parser, const struct option *option, const char *attached) {
    if (option->type == OPTION_FLAG && attached)
        return fail_usage(parser->error, "--%s takes no value", option->name);
    if (option->type != OPTION_FLAG && !attached && !*parser->next)
        return fail_usage(parser->error, "--%s needs a value: %s", option->name, option->argument);
    /* A value that was forgotten, or an empty variable, would make a file called --force. */
    if (option->type != OPTION_FLAG && !attached && is_option_word(parser, *parser->next))
        return fail_usage(
            parser->error,
            "--%s needs a value, %s, before '%s'; if that is the value, write --%s=%s",
            option->name, option->argument, *parser->next, option->name, *parser->next);
    const char *word = attached ? attached : option->type == OPTION_FLAG ? "" : *parser->next++;
    return set_option(option, word, parser->settings, parser->pool, parser->error);
}

static bool parse_long(struct parser *parser, const char *word) {
    struct span rest = span_of(word), name;
    const struct option *option;
    text_next_item(&rest, '=', &name);
    if (find_option(parser->groups, name, '\0', &option, parser->error))
        return apply(parser, option, rest.data);
    *parser->unknown = name;
    return false;
}

static bool parse_letters(struct parser *parser, const char *letters) {
    const struct option *option;
    if (strspn(letters, "0123456789.") > 0)
        return fail_usage(parser->error, "'-%s' belongs to no option; " NUMBERS_ADVICE, letters);
    /* -force would otherwise be -f and then -o with the value "rce". */
    if (strlen(letters) > 2 && options_have(parser->groups, span_of(letters)))
        return fail_usage(parser->error, "unknown option '-%s'; did you mean '--%s'?", letters,
                          letters);
    for (const char *at = letters; *at; at++) {
        if (!find_option(parser->groups, span_of(letters), *at, &option, parser->error))
            return false;
        if (option->type != OPTION_FLAG) return apply(parser, option, at[1] ? at + 1 : NULL);
        if (!apply(parser, option, NULL)) return false;
    }
    return true;
}

bool options_parse(const struct option_group *const *groups, char **words, size_t *operand_count,
                   void *settings, struct pool *pool, struct span *unknown, struct error *error) {
    struct parser parser = {groups, words, settings, pool, unknown, error};
    bool only_operands = false;
    for (*operand_count = 0; *parser.next;) {
        char *word = *parser.next++;
        if (only_operands || word[0] != '-' || !word[1])
            words[(*operand_count)++] = word;
        else if (strcmp(word, "--") == 0)
            only_operands = true;
        else if (!(word[1] == '-' ? parse_long(&parser, word + 2)
                                  : parse_letters(&parser, word + 1)))
            return false;
    }
    return true;
}

/* A long list of choices goes on in the next line. Returns the column where it ends. */
static int print_argument(const char *argument, int column, FILE *out) {
    column += fprintf(out, " ");
    while (*argument) {
        int size = (int)strcspn(argument, "|");
        size += argument[size] == '|';
        if (column + size > HELP_WIDTH) column = fprintf(out, "\n%*s", CHOICES_COLUMN, "") - 1;
        column += fprintf(out, "%.*s", size, argument);
        argument += size;
    }
    return column;
}

void options_print(const struct option_group *const *groups, FILE *out) {
    for (; *groups; groups++) {
        fprintf(out, "\n%s:\n", (*groups)->title);
        for (const struct option *option = (*groups)->options; option->name; option++) {
            int width =
                option->letter ? fprintf(out, "  -%c, ", option->letter) : fprintf(out, "      ");
            width += fprintf(out, "--%s", option->name);
            if (option->argument) width = print_argument(option->argument, width, out);
            if (width + 2 > HELP_COLUMN) width = 0, fputc('\n', out);
            fprintf(out, "%*s%s\n", HELP_COLUMN - width, "", option->help);
        }
    }
}
