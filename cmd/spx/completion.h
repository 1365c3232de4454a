/* The scripts with which shells complete a command line, from the tables that parse it. */
#pragma once

#include "cmd/spx/command.h"

/* Writes the script for `shell`, which may be NULL or unknown, to standard output. */
bool completion_print(const char *shell, const struct command *const *commands, size_t count,
                      struct error *error);
