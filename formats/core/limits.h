/* The limits on input, each with its reason. spx(1) states them for users. */
#pragma once

#include "formats/core/base.h"

/* SQLite's default SQLITE_MAX_COLUMN: other programs could not open a wider table. */
#define LIMIT_COLUMNS 2000

/* One CSV record, feature or blob is held in memory whole. */
#define LIMIT_RECORD_BYTES (512 * MIB)

/* Just under SQLite's default SQLITE_MAX_LENGTH, which bounds a stored row. */
#define LIMIT_ROW_BYTES ((size_t)999000000)

/* Geometry collections and JSON values are read by recursion. */
#define LIMIT_GEOMETRY_DEPTH 32
#define LIMIT_JSON_DEPTH 512

/* A zstd frame makes its reader allocate the window. This admits `zstd --long=28`. */
#define LIMIT_ZSTD_WINDOW_LOG 28

/* SQLite's R*Tree module takes no more. */
#define LIMIT_DIMENSIONS 5

#define LIMIT_THREADS 256
