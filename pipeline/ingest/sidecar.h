/* What an input's path says about it. */
#pragma once

#include "formats/geometry/srs.h"

/* The file's name without its folder and its endings; "" for a pipe. */
const char *path_table_name(const char *path, struct pool *pool);

/* Reads the .prj file beside an input. If there is none, `srs` is left alone. */
bool path_read_prj(const char *path, struct pool *pool, struct srs *srs, struct error *error);
