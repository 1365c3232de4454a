/* The stages that take a stream's blocks, with their output thrown away. */
#pragma once

#include "pipeline/runtime/consumer.h"
#include "testsuite/fuzz/fuzzing.h"

/* Hands the blocks of a file to a consumer. */
typedef bool block_source(const char *path, const struct consumer *consumer, struct job *job,
                          struct error *error);

/* Runs export or build, with options by `choice`. Either may refuse, but only for the input. */
void try_stage(unsigned choice, block_source *source, const char *path);
