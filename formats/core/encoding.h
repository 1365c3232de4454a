/* Text in any encoding, read as UTF-8.
 *
 * What the encoding cannot express comes out as the byte 0xff, which is never UTF-8, so the reader
 * above refuses just that row and knows its line. */
#pragma once

#include "formats/core/input.h"

/* The encoding that a byte-order mark, or the zeros of UTF-16, give away; else NULL. */
const char *encoding_of(struct span head);

/* Decodes the input from here on, and drops its byte-order mark. With no `name`, the encoding is
 * what encoding_of() says. Failing that, the bytes around the first that is not ASCII choose
 * between UTF-8 and Windows-1252, however late they come; the latter sets `*guessed`. */
bool input_decode(struct input *input, const char *name, bool *guessed, struct error *error);
