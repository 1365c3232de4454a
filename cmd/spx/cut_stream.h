/* A command that fails must leave a cut stream even if its command line is wrong: among several in
 * one pipe, it would otherwise pass unnoticed. So these go by words that have not been parsed. */
#pragma once

#include <stdbool.h>

bool words_write_standard_output(char *const *words);
bool words_pipe_results_as_stream(char *const *words);

void leave_cut_stream(char *const *words);
