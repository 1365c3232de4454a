/* The module: a table's life from CREATE to DROP, and the choice of a plan. */
#include "cmd/sqlext/geopoly_table.h"

#include <stdlib.h>

#include "formats/core/text.h"

/* The real geopoly opens no table with more columns of the user's. */
enum { MOST_COLUMNS = 100 };

int table_report(struct table *table, const struct error *error) {
    int code = error->kind == ERROR_DATA ? SQLITE_CORRUPT_VTAB
               : table->shadow.code      ? table->shadow.code
                                         : SQLITE_NOMEM;
    table->shadow.code = SQLITE_OK;
    sqlite3_free(table->base.zErrMsg);
    table->base.zErrMsg = sqlite3_mprintf("%s", error->message);
    return code;
}

static int disconnect(sqlite3_vtab *base) {
    struct table *table = (struct table *)base;
    cursor_free(table->spare);
    shadow_close(&table->shadow);
    comparer_release(&table->comparer);
    sqlite3_free(base->zErrMsg);
    free(table);
    return SQLITE_OK;
}

static int declare(sqlite3 *db, int count, const char *const *columns) {
    sqlite3_str *text = sqlite3_str_new(db);
    sqlite3_str_appendall(text, "CREATE TABLE x(_shape");
    for (int i = 0; i < count; i++) sqlite3_str_appendf(text, ",%s", columns[i]);
    sqlite3_str_appendall(text, ")");
    char *sql = sqlite3_str_finish(text);
    int code = sql ? sqlite3_declare_vtab(db, sql) : SQLITE_NOMEM;
    sqlite3_free(sql);
    sqlite3_vtab_config(db, SQLITE_VTAB_CONSTRAINT_SUPPORT, 1);
    sqlite3_vtab_config(db, SQLITE_VTAB_INNOCUOUS);
    return code;
}

/* The words are the module, the schema, the table, and then the user's columns. */
static int connect(sqlite3 *db, void *data, int count, const char *const *words,
                   sqlite3_vtab **base, char **message) {
    struct table *table = calloc(1, sizeof *table);
    (void)data;
    if (!table) return SQLITE_NOMEM;
    int code = shadow_open(&table->shadow, db, words[1], words[2], count - 2)
                   ? declare(db, count - 3, words + 3)
                   : SQLITE_NOMEM;
    if (code == SQLITE_OK) return *base = &table->base, SQLITE_OK;
    *message = sqlite3_mprintf("%s", sqlite3_errmsg(db));
    disconnect(&table->base);
    return code;
}

static int create(sqlite3 *db, void *data, int count, const char *const *words, sqlite3_vtab **base,
                  char **message) {
    struct error error;
    if (count - 3 > MOST_COLUMNS) {
        *message =
            sqlite3_mprintf("a geopoly table has at most %d columns beside _shape", MOST_COLUMNS);
        return SQLITE_ERROR;
    }
    int code = connect(db, data, count, words, base, message);
    if (code != SQLITE_OK || shadow_create(&((struct table *)*base)->shadow, &error)) return code;
    code = table_report((struct table *)*base, &error);
    *message = sqlite3_mprintf("%s", error.message);
    disconnect(*base);
    *base = NULL;
    return code;
}

static int destroy(sqlite3_vtab *base) {
    struct table *table = (struct table *)base;
    struct error error;
    return shadow_drop(&table->shadow, &error) ? disconnect(base) : table_report(table, &error);
}

static int rename_table(sqlite3_vtab *base, const char *name) {
    struct table *table = (struct table *)base;
    struct error error;
    return shadow_rename(&table->shadow, name, &error) ? SQLITE_OK : table_report(table, &error);
}

static int is_shadow_name(const char *suffix) {
    return text_among(span_of(suffix), "node rowid parent");
}

static int find_function(sqlite3_vtab *base, int count, const char *name, sql_function **function,
                         void **data) {
    bool is_within = text_matches(span_of(name), "geopoly_within");
    if (count != 2 || !(is_within || text_matches(span_of(name), "geopoly_overlap"))) return 0;
    *function = is_within ? geopoly_within : geopoly_overlap;
    *data = &((struct table *)base)->comparer;
    return SQLITE_INDEX_CONSTRAINT_FUNCTION + is_within;
}

static enum plan plan_for(const struct sqlite3_index_constraint *constraint) {
    if (constraint->usable && constraint->iColumn < 0 &&
        constraint->op == SQLITE_INDEX_CONSTRAINT_EQ)
        return PLAN_ROWID;
    if (!constraint->usable || constraint->iColumn != 0 ||
        constraint->op < SQLITE_INDEX_CONSTRAINT_FUNCTION)
        return PLAN_SCAN;
    return constraint->op == SQLITE_INDEX_CONSTRAINT_FUNCTION ? PLAN_OVERLAP : PLAN_WITHIN;
}

/* SQLite checks every constraint again, so a plan need only find the rows that might pass. */
static int best_index(sqlite3_vtab *base, sqlite3_index_info *info) {
    static const struct {
        const char *name;
        double cost;
        int rows;
    } PLANS[] = {[PLAN_ROWID] = {"rowid", 30, 1},
                 {"rtree", 300, 10},
                 {"rtree", 300, 10},
                 {"fullscan", 3e6, 100000}};
    int chosen = -1;
    (void)base;
    info->idxNum = PLAN_SCAN;
    for (int i = 0; i < info->nConstraint; i++)
        if ((int)plan_for(&info->aConstraint[i]) < info->idxNum)
            info->idxNum = (int)plan_for(&info->aConstraint[chosen = i]);
    if (chosen >= 0) info->aConstraintUsage[chosen].argvIndex = 1;
    info->idxStr = sqlite3_mprintf("%s", PLANS[info->idxNum].name);
    info->needToFreeIdxStr = true;
    info->estimatedCost = PLANS[info->idxNum].cost;
    info->estimatedRows = PLANS[info->idxNum].rows;
    return SQLITE_OK;
}

int register_geopoly_table(sqlite3 *db) {
    static const sqlite3_module MODULE = {
        .iVersion = 3,
        .xCreate = create,
        .xConnect = connect,
        .xBestIndex = best_index,
        .xDisconnect = disconnect,
        .xDestroy = destroy,
        .xOpen = cursor_open,
        .xClose = cursor_close,
        .xFilter = cursor_filter,
        .xNext = cursor_next,
        .xEof = cursor_is_at_end,
        .xColumn = cursor_column,
        .xRowid = cursor_rowid,
        .xUpdate = table_update,
        .xFindFunction = find_function,
        .xRename = rename_table,
        .xShadowName = is_shadow_name,
    };
    return sqlite3_create_module(db, "geopoly", &MODULE, NULL);
}
