/* Command-line options, from tables that also give --help. */
#pragma once

#include <stdio.h>

#include "formats/core/error.h"
#include "formats/core/pool.h"

#define NUMBERS_ADVICE "the numbers of one value have commas between them, and no spaces"

enum option_type {
    OPTION_FLAG,    /* bool */
    OPTION_TEXT,    /* const char *; if `argument` is "a|b|c", one of those */
    OPTION_ONCE,    /* the same, but a second use is refused, and does not replace the first */
    OPTION_LIST,    /* const char *, which gathers every use with commas between */
    OPTION_COUNT,   /* uint64_t */
    OPTION_SIZE,    /* uint64_t, from 512M or 2G */
    OPTION_SECONDS, /* double */
    OPTION_CHAR,    /* char, from itself or from "tab" */
};

struct option {
    const char *name;
    char letter;
    enum option_type type;
    size_t offset; /* of its field in the settings */
    const char *argument;
    const char *help;
};

struct option_group {
    const char *title;
    const struct option *options; /* up to one with no name */
};

/* Options and operands may come in any order. The operands are left at the start of `words`.
 * If the failure is a long option that no group has, `unknown` gets its name. */
bool options_parse(const struct option_group *const *groups, char **words, size_t *operand_count,
                   void *settings, struct pool *pool, struct span *unknown, struct error *error);

bool options_have(const struct option_group *const *groups, struct span name);

/* Whether its value must be one of the words that `argument` lists. */
bool option_is_choice(const struct option *option);

void options_print(const struct option_group *const *groups, FILE *out);

/* Keeps the candidate that is nearest to a mistyped word. All zeros has none. */
struct suggestion {
    struct span best;
    size_t distance;
};

void suggestion_consider(struct suggestion *suggestion, struct span typed, struct span candidate);
