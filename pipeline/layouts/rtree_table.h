/* The virtual tables of the R*Tree module and of geopoly, as a schema has them. */
#pragma once

#include "formats/sqlite/database.h"
#include "rtree/entry.h"

/* SQLite allows an R*Tree this many columns in all. */
enum { RTREE_MAX_COLUMNS = 100 };

/* And geopoly this many after _shape. */
enum { GEOPOLY_MAX_COLUMNS = 100 };

/* The first auxiliary columns of a geopoly table that spx made: _shape, feature and part. */
enum { GEOPOLY_OWN_COLUMNS = 3 };

/* A column that is neither a layer's key nor its geometry. */
struct attribute {
    const char *name, *type;
};

struct attributes {
    struct attribute *items;
    size_t count;
};

/* In any letter case; or NULL. */
struct attribute *attributes_find(struct attributes attributes, struct span name);

/* A virtual table of the R*Tree module, or of geopoly, which is built on it. */
struct rtree_table {
    const char *name; /* NULL if there is none */
    const char *sql;
    struct rtree_space space;
    bool is_geopoly;
    const char *key;
    const char *bounds[BOX_MAX_BOUNDS];
    struct attribute *aux; /* its auxiliary columns, which T_rowid has as a0, a1, ... */
    size_t aux_count;
};

/* Reads the columns of a CREATE VIRTUAL TABLE statement. False if it is of another module. */
bool rtree_table_parse(const char *name, const char *sql, struct pool *pool,
                       struct rtree_table *table);

/* Appends the statement that creates it. */
void rtree_table_sql(const struct rtree_table *index, struct buffer *sql);

/* These edit the schema themselves, and so need neither the module nor a tree that it can open. */
bool rtree_table_create(const struct rtree_table *index, const struct database *database,
                        struct error *error);
bool rtree_table_add_aux(struct rtree_table *index, struct attribute column,
                         const struct database *database, struct pool *pool, struct error *error);
bool rtree_table_drop(const char *name, const struct database *database, struct error *error);

/* Whether the shadow table T_`suffix` is as SQLite makes it. A view in its place could do anything,
 * and a table without its key would be slow. */
bool rtree_table_has_shadow(const struct rtree_table *index, const char *suffix,
                            const struct database *database, bool *is_sound, struct error *error);

/* Makes that table anew, and empty. */
bool rtree_table_renew_shadow(const struct rtree_table *index, const char *suffix,
                              const struct database *database, struct error *error);

#define RTREE_SHADOWS ((const char *const[]){"rowid", "node", "parent"})
