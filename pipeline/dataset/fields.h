/* A dataset's columns as they are to be written: in order, typed, and with names that differ. */
#pragma once

#include "pipeline/dataset/dataset.h"

struct field {
    const char *name;
    enum column_type type;
    const char *type_name;
    size_t column; /* its index among a feature's values */
    bool is_own_id;
};

struct fields {
    struct field *items;
    size_t count;
};

struct naming {
    const char *reserved; /* names, between spaces, that no field may have */
    size_t left_out;      /* a column, or NO_COLUMN */
    bool is_json;         /* letter case tells names apart, and a Feature's own id is no property */
};

/* Warns of each column that it renames. The fields are the dataset's pool's. */
bool dataset_fields(struct dataset *dataset, struct naming naming, struct fields *fields,
                    struct error *error);
