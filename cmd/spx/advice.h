/* What to do next, where that can be told only from the command line as a whole. Each function
 * that takes an error adds to its message. */
#pragma once

#include "cmd/spx/command.h"

/* For a word in the place of a command, which names a file. */
void advise_on_file_as_command(const char *path, struct error *error);

/* For an option that only another command has. */
void advise_on_foreign_option(const struct command *command, struct span name, struct error *error);

/* For more operands than the command takes. */
void advise_on_surplus(const struct command *command, const struct settings *settings,
                       struct error *error);

/* For any failure. It adds nothing unless that is of a file or a folder that is not there. */
void advise_on_absence(const struct command *command, const struct settings *settings,
                       struct error *error);

/* Warns of an output whose name promises another form than it will get. */
void advise_on_ending(const struct command *command, const struct settings *settings);
