/* The geopoly virtual table, in SQLite's own format.
 *
 * A search lists its rowids before it gives the first, so that the table may be edited under an
 * open cursor, and so that rows are fetched in the order they are stored. */
#include <stdlib.h>

#include "cmd/sqlext/shadow.h"
#include "formats/core/text.h"

enum plan { PLAN_ROWID = 1, PLAN_OVERLAP, PLAN_WITHIN, PLAN_SCAN };

/* In a statement of shadow_select(), after the rowid and the leaf. */
enum { FIRST_COLUMN = 2 };

struct table {
    sqlite3_vtab base;
    struct shadow shadow;
    sqlite3_stmt *spare_fetch; /* the last cursor's, as preparing one takes longer than a search */
};

struct cursor {
    sqlite3_vtab_cursor base;
    enum plan plan;
    double window[4];
    LIST(int64_t) rowids;
    size_t next;
    sqlite3_stmt *scan, *fetch;
    bool is_fetched, has_row;
};

static int report(struct table *table, const struct error *error) {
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
    sqlite3_finalize(table->spare_fetch);
    shadow_close(&table->shadow);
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
    int code = connect(db, data, count, words, base, message);
    if (code != SQLITE_OK || shadow_create(&((struct table *)*base)->shadow, &error)) return code;
    code = report((struct table *)*base, &error);
    *message = sqlite3_mprintf("%s", error.message);
    disconnect(*base);
    return code;
}

static int destroy(sqlite3_vtab *base) {
    struct table *table = (struct table *)base;
    struct error error;
    return shadow_drop(&table->shadow, &error) ? disconnect(base) : report(table, &error);
}

static int rename_table(sqlite3_vtab *base, const char *name) {
    struct table *table = (struct table *)base;
    struct error error;
    return shadow_rename(&table->shadow, name, &error) ? SQLITE_OK : report(table, &error);
}

static int is_shadow_name(const char *suffix) {
    return text_among(span_of(suffix), "node rowid parent");
}

static int find_function(sqlite3_vtab *base, int count, const char *name, sql_function **function,
                         void **data) {
    bool is_within = text_matches(span_of(name), "geopoly_within");
    (void)base;
    if (count != 2 || !(is_within || text_matches(span_of(name), "geopoly_overlap"))) return 0;
    *function = is_within ? geopoly_within : geopoly_overlap;
    *data = NULL;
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

static struct table *table_of(const struct cursor *cursor) {
    return (struct table *)cursor->base.pVtab;
}

static int open_cursor(sqlite3_vtab *base, sqlite3_vtab_cursor **opened) {
    struct table *table = (struct table *)base;
    struct cursor *cursor = calloc(1, sizeof *cursor);
    if (!cursor) return SQLITE_NOMEM;
    cursor->fetch = table->spare_fetch;
    table->spare_fetch = NULL;
    *opened = &cursor->base;
    return SQLITE_OK;
}

static int close_cursor(sqlite3_vtab_cursor *base) {
    struct cursor *cursor = (struct cursor *)base;
    sqlite3_finalize(cursor->scan);
    sqlite3_reset(cursor->fetch);
    sqlite3_finalize(table_of(cursor)->spare_fetch);
    table_of(cursor)->spare_fetch = cursor->fetch;
    free(cursor->rowids.items);
    free(cursor);
    return SQLITE_OK;
}

static int advance(sqlite3_vtab_cursor *base) {
    struct cursor *cursor = (struct cursor *)base;
    struct error error;
    cursor->is_fetched = false;
    if (cursor->plan == PLAN_SCAN)
        return shadow_step(&table_of(cursor)->shadow, cursor->scan, &cursor->has_row, &error)
                   ? SQLITE_OK
                   : report(table_of(cursor), &error);
    cursor->has_row = cursor->next++ < cursor->rowids.count;
    return SQLITE_OK;
}

static bool list_entry(void *context, const struct rtree_entry *entry, struct error *error) {
    struct cursor *cursor = context;
    double box[4];
    rtree_box_values(RTREE_PLANE, entry->box, box);
    return (cursor->plan == PLAN_WITHIN && !box_encloses(2, cursor->window, box)) ||
           list_push(&cursor->rowids, entry->key) || fail_memory(error);
}

static int compare_rowids(const void *a, const void *b) {
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

static bool list_near(struct cursor *cursor, sqlite3_value *polygon, struct error *error) {
    struct buffer points = {0};
    bool is_polygon = ring_of_value(polygon, &points), ok = buffer_check(&points, error);
    if (is_polygon) ring_box(ring_in(&points), cursor->window);
    buffer_release(&points);
    ok = ok && (!is_polygon || rtree_search(&table_of(cursor)->shadow.store, cursor->window, 0,
                                            list_entry, cursor, error));
    if (cursor->rowids.count > 1)
        qsort(cursor->rowids.items, cursor->rowids.count, sizeof(int64_t), compare_rowids);
    return ok;
}

static bool list_rowid(struct cursor *cursor, int64_t rowid, struct error *error) {
    int64_t leaf;
    return shadow_find(&table_of(cursor)->shadow, rowid, &leaf, error) &&
           (!leaf || list_push(&cursor->rowids, rowid) || fail_memory(error));
}

static int filter(sqlite3_vtab_cursor *base, int plan, const char *name, int count,
                  sqlite3_value **arguments) {
    struct cursor *cursor = (struct cursor *)base;
    struct error error;
    (void)name, (void)count;
    cursor->plan = (enum plan)plan;
    cursor->rowids.count = cursor->next = 0;
    sqlite3_reset(cursor->scan);
    bool ok = plan == PLAN_SCAN    ? cursor->scan || shadow_select(&table_of(cursor)->shadow, false,
                                                                   &cursor->scan, &error)
              : plan == PLAN_ROWID ? list_rowid(cursor, sqlite3_value_int64(arguments[0]), &error)
                                   : list_near(cursor, arguments[0], &error);
    return ok ? advance(base) : report(table_of(cursor), &error);
}

static int is_at_end(sqlite3_vtab_cursor *base) {
    return !((struct cursor *)base)->has_row;
}

static int read_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
    const struct cursor *cursor = (struct cursor *)base;
    *rowid = cursor->plan == PLAN_SCAN ? sqlite3_column_int64(cursor->scan, 0)
                                       : cursor->rowids.items[cursor->next - 1];
    return SQLITE_OK;
}

/* A row that has been deleted since it was listed reads as NULLs. */
static bool fetch_row(struct cursor *cursor, struct error *error) {
    struct shadow *shadow = &table_of(cursor)->shadow;
    if (!cursor->fetch && !shadow_select(shadow, true, &cursor->fetch, error)) return false;
    sqlite3_reset(cursor->fetch);
    sqlite3_bind_int64(cursor->fetch, 1, cursor->rowids.items[cursor->next - 1]);
    return shadow_step(shadow, cursor->fetch, &cursor->is_fetched, error);
}

static int read_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
    struct cursor *cursor = (struct cursor *)base;
    struct error error;
    if (cursor->plan != PLAN_SCAN && !cursor->is_fetched && !fetch_row(cursor, &error))
        return report(table_of(cursor), &error);
    sqlite3_result_value(
        context, sqlite3_column_value(cursor->plan == PLAN_SCAN ? cursor->scan : cursor->fetch,
                                      FIRST_COLUMN + column));
    return SQLITE_OK;
}

static bool delete_row(struct shadow *shadow, int64_t rowid, struct error *error) {
    int64_t leaf;
    return shadow_find(shadow, rowid, &leaf, error) &&
           (!leaf || (rtree_delete(&shadow->store, rowid, leaf, error) &&
                      shadow_erase_row(shadow, rowid, error)));
}

/* A row on its way in. */
struct new_row {
    bool has_rowid;
    int64_t rowid;
    struct buffer points, blob;
    sqlite3_value **values;
};

/* A blob is stored byte for byte, and JSON as a blob. The box is that of the stored vertices. */
static bool insert_row(struct shadow *shadow, struct new_row *row, struct error *error) {
    union rtree_cell cell;
    double box[4];
    bool is_blob = sqlite3_value_type(row->values[0]) == SQLITE_BLOB;
    if (!is_blob) ring_put_blob(ring_in(&row->points), &row->blob);
    if (!buffer_check(&row->blob, error) ||
        !shadow_write_row(shadow, row->has_rowid ? &row->rowid : NULL, 0,
                          is_blob ? bytes_of(row->values[0]) : buffer_span(&row->blob), row->values,
                          &row->rowid, error))
        return false;
    ring_box(ring_in(&row->points), box);
    cell.entry.key = row->rowid;
    rtree_box_around(RTREE_PLANE, box, cell.entry.box);
    return rtree_insert(&shadow->store, &cell.entry, error);
}

static int refuse(struct table *table, int code, const char *format) {
    sqlite3_free(table->base.zErrMsg);
    table->base.zErrMsg = sqlite3_mprintf(format, table->shadow.name);
    return code;
}

static bool is_storable(struct ring ring) {
    for (size_t i = 0; i < ring.count; i++)
        if (isunordered(ring.points[i].x, ring.points[i].y)) return false;
    return true;
}

/* Everything that can be refused is, before anything changes. */
static int store_row(struct table *table, sqlite3_value *old_rowid, struct new_row *row) {
    struct shadow *shadow = &table->shadow;
    bool is_update = sqlite3_value_type(old_rowid) != SQLITE_NULL;
    int64_t old = sqlite3_value_int64(old_rowid), rival = 0;
    struct error error;
    if (!ring_of_value(row->values[0], &row->points) || !is_storable(ring_in(&row->points)))
        return row->points.failed
                   ? SQLITE_NOMEM
                   : refuse(table, SQLITE_ERROR, "_shape does not contain a valid polygon");
    if (row->has_rowid && !(is_update && old == row->rowid) &&
        !shadow_find(shadow, row->rowid, &rival, &error))
        return report(table, &error);
    if (rival && sqlite3_vtab_on_conflict(shadow->db) != SQLITE_REPLACE)
        return refuse(table, SQLITE_CONSTRAINT, "UNIQUE constraint failed: %s.rowid");

    bool ok = (!rival || delete_row(shadow, row->rowid, &error)) &&
              (!is_update || delete_row(shadow, old, &error)) && insert_row(shadow, row, &error);
    return ok ? SQLITE_OK : report(table, &error);
}

/* The values are the old rowid, and unless this is a DELETE the new one and the columns. */
static int update(sqlite3_vtab *base, int count, sqlite3_value **values, sqlite3_int64 *rowid) {
    struct table *table = (struct table *)base;
    struct error error;
    if (count == 1)
        return delete_row(&table->shadow, sqlite3_value_int64(values[0]), &error)
                   ? SQLITE_OK
                   : report(table, &error);

    struct new_row row = {.has_rowid = sqlite3_value_type(values[1]) != SQLITE_NULL,
                          .rowid = sqlite3_value_int64(values[1]),
                          .values = values + 2};
    int code = store_row(table, values[0], &row);
    *rowid = row.rowid;
    buffer_release(&row.points);
    buffer_release(&row.blob);
    return code;
}

int register_geopoly_table(sqlite3 *db) {
    static const sqlite3_module MODULE = {
        .iVersion = 3,
        .xCreate = create,
        .xConnect = connect,
        .xBestIndex = best_index,
        .xDisconnect = disconnect,
        .xDestroy = destroy,
        .xOpen = open_cursor,
        .xClose = close_cursor,
        .xFilter = filter,
        .xNext = advance,
        .xEof = is_at_end,
        .xColumn = read_column,
        .xRowid = read_rowid,
        .xUpdate = update,
        .xFindFunction = find_function,
        .xRename = rename_table,
        .xShadowName = is_shadow_name,
    };
    return sqlite3_create_module(db, "geopoly", &MODULE, NULL);
}
