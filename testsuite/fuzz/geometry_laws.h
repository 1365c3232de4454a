/* What holds for every geometry that a reader has accepted, whatever its notation was. */
#pragma once

#include "formats/geometry/builder.h"
#include "testsuite/fuzz/fuzzing.h"

typedef bool geometry_reader(struct span input, struct geometry_builder *builder,
                             struct error *error);

/* Its summary is true, and every writer's output is read back as the same geometry. */
void require_lawful(const struct geometry_builder *geometry);

/* Whether `read` accepts the input. What it makes of it must be lawful. */
bool try_reader(geometry_reader *read, struct span input);
