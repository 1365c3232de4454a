/* A quick description of a database or a stream. Unlike verify, it believes what it reads. */
#pragma once

#include "formats/core/input.h"
#include "pipeline/verify/verify.h"

struct table_info {
    const char *name;
    const char *layout; /* NULL in a stream */
    uint64_t rows, rejected;
    const char *geometry_type; /* NULL if there is no geometry */
    size_t dimensions;
    struct srs srs;
    double extent[BOX_MAX_BOUNDS]; /* empty if it is not known */
    struct attributes columns;
    const char *index; /* NULL if there is none */
    struct tree_facts tree;
    struct hilbert_curve curve;
};

/* All zeros is ready for info_read(). */
struct info {
    bool is_stream;
    LIST(struct table_info) tables;
    struct catalog catalog;
    struct dataset *dataset;
};

/* Describes the table of this name, or with none, all. */
bool info_read(struct input *input, const char *table, struct job *job, struct info *info,
               struct error *error);
void info_release(struct info *info);
