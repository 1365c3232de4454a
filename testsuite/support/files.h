/* Files in a test's working folder. What these return lasts until the test ends. */
#pragma once

#include "formats/core/input.h"
#include "testsuite/support/testing.h"

/* Returns `path`. */
const char *write_file(const char *path, struct span bytes);
struct span read_file(const char *path);

/* How many files the working folder holds, hidden ones too. */
size_t count_files(void);

/* Opens an input that holds `bytes`. */
void open_bytes(struct input *input, struct span bytes);

/* Reads an input to its end, `step` bytes at a time, and closes it whatever the result. */
bool drain_input(struct input *input, size_t step, struct span *bytes, struct error *error);
