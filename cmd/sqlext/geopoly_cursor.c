/* Reading a geopoly table.
 *
 * A search lists rowids in batches, and sorts each, so that rows are fetched in the order they are
 * stored. The first batch is small, for the sake of LIMIT and EXISTS. Before the table is edited
 * the search lists all that remain, and from then on needs the tree no more. */
#include <stdlib.h>

#include "cmd/sqlext/geopoly_table.h"

enum { BATCH_GROWTH = 8, LARGEST_BATCH = 1 << 20, MOST_SPARE_ROWIDS = 1 << 14 };

struct cursor {
    sqlite3_vtab_cursor base;
    struct cursor *next_open;
    enum plan plan;
    sqlite3_stmt *scan, *fetch;
    bool has_row;

    double window[4];
    struct rtree_walk walk;
    LIST(int64_t) rowids;
    size_t next, batch_size;
    bool expects_edits; /* if not, an entry without its row is damage */
};

static struct table *table_of(const struct cursor *cursor) {
    return (struct table *)cursor->base.pVtab;
}

void cursor_free(struct cursor *cursor) {
    if (!cursor) return;
    sqlite3_finalize(cursor->scan);
    sqlite3_finalize(cursor->fetch);
    free(cursor->rowids.items);
    free(cursor);
}

int cursor_open(sqlite3_vtab *base, sqlite3_vtab_cursor **opened) {
    struct table *table = (struct table *)base;
    struct cursor *cursor = table->spare ? table->spare : calloc(1, sizeof *cursor);
    if (!cursor) return SQLITE_NOMEM;
    table->spare = NULL;
    cursor->next_open = table->cursors;
    table->cursors = cursor;
    *opened = &cursor->base;
    return SQLITE_OK;
}

int cursor_close(sqlite3_vtab_cursor *base) {
    struct cursor *cursor = (struct cursor *)base;
    struct table *table = table_of(cursor);
    struct cursor **link = &table->cursors;
    while (*link != cursor) link = &(*link)->next_open;
    *link = cursor->next_open;

    sqlite3_reset(cursor->scan);
    sqlite3_reset(cursor->fetch);
    cursor->walk.pending = 0;
    if (table->spare || cursor->rowids.capacity > MOST_SPARE_ROWIDS)
        cursor_free(cursor);
    else
        table->spare = cursor;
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

/* Drops the rowids that have been given, and lists more until there are `wanted`. */
static bool list_more(struct cursor *cursor, size_t wanted, struct error *error) {
    if (cursor->next == cursor->rowids.count) cursor->next = cursor->rowids.count = 0;
    size_t first = cursor->rowids.count;
    while (cursor->walk.pending && cursor->rowids.count < wanted)
        if (!rtree_walk_step(&cursor->walk, list_entry, cursor, error)) return false;
    if (cursor->rowids.count > first + 1)
        qsort(cursor->rowids.items + first, cursor->rowids.count - first, sizeof(int64_t),
              compare_rowids);
    return true;
}

static bool expect_edits(struct cursor *cursor, struct error *error) {
    cursor->expects_edits = true;
    return list_more(cursor, SIZE_MAX, error);
}

bool cursors_expect_edits(struct table *table, struct error *error) {
    for (struct cursor *cursor = table->cursors; cursor; cursor = cursor->next_open)
        if (!expect_edits(cursor, error)) return false;
    return true;
}

/* What is no polygon finds no rows. */
static bool start_search(struct cursor *cursor, sqlite3_value *polygon, struct error *error) {
    struct table *table = table_of(cursor);
    struct buffer points = {0};
    if (ring_of_value(polygon, &points)) {
        ring_box(ring_in(&points), cursor->window);
        node_cache_turn_on(&table->shadow.cache, table->shadow.db, table->shadow.schema);
        rtree_walk_start(&cursor->walk, &table->shadow.store, cursor->window, 0);
    }
    bool ok = buffer_check(&points, error);
    buffer_release(&points);
    /* A ROLLBACK would take edits back without a word to the table. */
    bool may_roll_back = table->has_been_edited && !sqlite3_get_autocommit(table->shadow.db);
    table->has_been_edited = may_roll_back;
    return ok && (!may_roll_back || expect_edits(cursor, error));
}

static bool fetch_next_listed(struct cursor *cursor, struct error *error) {
    struct shadow *shadow = &table_of(cursor)->shadow;
    for (cursor->has_row = false; !cursor->has_row;) {
        if (cursor->next == cursor->rowids.count) {
            if (!list_more(cursor, cursor->batch_size, error)) return false;
            if (!cursor->rowids.count) return true;
            cursor->batch_size = MIN(cursor->rowids.count * BATCH_GROWTH, LARGEST_BATCH);
        }
        int64_t rowid = cursor->rowids.items[cursor->next++];
        sqlite3_reset(cursor->fetch);
        sqlite3_bind_int64(cursor->fetch, 1, rowid);
        if (!shadow_step(shadow, cursor->fetch, &cursor->has_row, error)) return false;
        if (!cursor->has_row && !cursor->expects_edits)
            return fail_data(error, "the index has an entry for row %lld, which is missing",
                             (long long)rowid);
    }
    return true;
}

static sqlite3_stmt *statement_of(const struct cursor *cursor) {
    return cursor->plan == PLAN_SCAN ? cursor->scan : cursor->fetch;
}

int cursor_next(sqlite3_vtab_cursor *base) {
    struct cursor *cursor = (struct cursor *)base;
    struct table *table = table_of(cursor);
    struct error error;
    bool ok = cursor->plan == PLAN_SCAN || cursor->plan == PLAN_ROWID
                  ? shadow_step(&table->shadow, statement_of(cursor), &cursor->has_row, &error)
                  : fetch_next_listed(cursor, &error);
    return ok ? SQLITE_OK : table_report(table, &error);
}

int cursor_filter(sqlite3_vtab_cursor *base, int plan, const char *name, int count,
                  sqlite3_value **arguments) {
    struct cursor *cursor = (struct cursor *)base;
    struct table *table = table_of(cursor);
    sqlite3_stmt **statement = plan == PLAN_SCAN ? &cursor->scan : &cursor->fetch;
    struct error error;
    (void)name, (void)count;
    cursor->plan = (enum plan)plan;
    cursor->rowids.count = cursor->next = cursor->walk.pending = 0;
    cursor->batch_size = 1;
    cursor->expects_edits = false;
    sqlite3_reset(*statement);
    if (!*statement && !shadow_select(&table->shadow, plan != PLAN_SCAN, statement, &error))
        return table_report(table, &error);

    if (plan == PLAN_ROWID) {
        int code = sqlite3_bind_value(*statement, 1, arguments[0]);
        if (code != SQLITE_OK) return code;
    } else if (plan != PLAN_SCAN && !start_search(cursor, arguments[0], &error)) {
        return table_report(table, &error);
    }
    return cursor_next(base);
}

int cursor_is_at_end(sqlite3_vtab_cursor *base) {
    return !((struct cursor *)base)->has_row;
}

int cursor_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
    *rowid = sqlite3_column_int64(statement_of((struct cursor *)base), 0);
    return SQLITE_OK;
}

int cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
    sqlite3_result_value(context,
                         sqlite3_column_value(statement_of((struct cursor *)base), 1 + column));
    return SQLITE_OK;
}
