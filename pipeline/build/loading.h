/* A dataset on its way into a layer: what is decided about it, and the writing of its parts. */
#pragma once

#include "pipeline/build/build.h"
#include "pipeline/dataset/fields.h"
#include "pipeline/runtime/fill.h"
#include "pipeline/tree/entries.h"

struct loading {
    struct dataset *dataset;
    struct fields fields;
    struct fields aux; /* those that the index has too */
    struct plan plan;
    struct sink *sink;
    struct encoder *encoders; /* by thread */
};

/* The table's name, once all the input has come. */
const char *loading_name(const struct loading *loading, const struct build_options *options);

/* Chooses the key, and then the names and the types of the attributes. */
bool loading_settle(struct loading *loading, struct error *error);
bool loading_describe(struct loading *loading, const struct layout *layout,
                      const struct build_options *options, struct error *error);

/* Has the layout plan a new layer, creates it and fills it. */
bool loading_write_new(struct loading *loading, const struct layout *layout,
                       const struct build_options *options, struct receipt *receipt,
                       struct error *error);

/* The same in a database that has other things in it; or, as the options say, a change to a layer
 * there. */
bool loading_write_into(struct loading *loading, const struct build_options *options,
                        struct receipt *receipt, struct error *error);
bool loading_append(struct loading *loading, struct layer *layer,
                    const struct build_options *options, struct receipt *receipt,
                    struct error *error);

/* Refuses rows that a stored layer cannot take as they are. Otherwise leaves in `fields` those to
 * write, with the names and types of its columns, and adds the columns that it lacks. */
bool loading_fit(struct loading *loading, struct layer *layer, struct error *error);

/* Refuses a table that exists, unless the options say what to do with it. */
bool check_table_is_free(const struct database *database, const char *name,
                         const struct build_options *options, struct error *error);

/* Writes the features. `insert` is as in struct sink_table. */
bool loading_write_features(struct loading *loading, const char *insert, struct error *error);

/* Adds the rows' boxes to a store, rounded for its space. */
bool loading_find_boxes(const struct loading *loading, struct entry_store *store,
                        struct error *error);
bool loading_index_reads_rows(const struct loading *loading);
bool loading_write_index(struct loading *loading, uint64_t *digest, struct error *error);

/* A geopoly table is its own index. Gives how many rows it has. */
bool loading_write_parts(struct loading *loading, uint64_t *rows, uint64_t *digest,
                         struct error *error);

/* Adds rows to one that exists, and leaves its tree as it is. `insert` must ignore the key that it
 * is given. */
bool loading_add_parts(struct loading *loading, const char *insert, struct error *error);

/* For an index alone. */
void warn_of_unplaced(const struct loading *loading);

/* Frees the dataset too. */
void loading_release(struct loading *loading);
