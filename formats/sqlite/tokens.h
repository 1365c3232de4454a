/* The tokens of SQL text, for reading the statements in a schema without running them. */
#pragma once

#include "formats/core/pool.h"

/* Takes the next word, quoted name, string or sign off `sql`, passing over spaces and comments.
 * False at the end. */
bool sql_next_token(struct span *sql, struct span *token);

/* The name that a token spells, without its quotes. */
const char *sql_token_name(struct pool *pool, struct span token);

/* Whether two statements differ only in spaces, comments, letter case and the quoting of names. */
bool sql_equivalent(struct span a, struct span b);
