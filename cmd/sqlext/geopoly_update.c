/* INSERT, UPDATE and DELETE on a geopoly table. */
#include "cmd/sqlext/geopoly_table.h"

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
    struct error ignored;
    double box[4];
    bool is_blob = sqlite3_value_type(row->values[0]) == SQLITE_BLOB;
    if (!is_blob) ring_put_blob(ring_in(&row->points), &row->blob);
    if (!buffer_check(&row->blob, error) ||
        !shadow_write_row(shadow, row->has_rowid ? &row->rowid : NULL,
                          is_blob ? bytes_of(row->values[0]) : buffer_span(&row->blob), row->values,
                          &row->rowid, error))
        return false;
    ring_box(ring_in(&row->points), box);
    cell.entry.key = row->rowid;
    rtree_box_around(RTREE_PLANE, box, cell.entry.box);
    if (rtree_insert(&shadow->store, &cell.entry, error)) return true;
    /* Within a transaction, SQLite does not undo a statement that writes only one row. */
    if (!sqlite3_get_autocommit(shadow->db)) shadow_erase_row(shadow, row->rowid, &ignored);
    return false;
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

/* Everything that can be refused is, before anything changes. `old` is NULL for an INSERT. */
static int store_row(struct table *table, const int64_t *old, struct new_row *row) {
    struct shadow *shadow = &table->shadow;
    bool keeps_rowid = old && row->has_rowid && *old == row->rowid, is_done = false;
    int64_t rival = 0;
    struct error error;
    if (old && !row->has_rowid) return refuse(table, SQLITE_MISMATCH, "%s.rowid cannot be NULL");
    if (keeps_rowid && !shadow_rewrite_row(shadow, *old, row->values, &is_done, &error))
        return table_report(table, &error);
    if (is_done) return SQLITE_OK;

    if (!ring_of_value(row->values[0], &row->points) || !is_storable(ring_in(&row->points)))
        return row->points.failed
                   ? SQLITE_NOMEM
                   : refuse(table, SQLITE_ERROR, "_shape does not contain a valid polygon");
    if (row->has_rowid && !keeps_rowid && !shadow_find(shadow, row->rowid, &rival, &error))
        return table_report(table, &error);
    if (rival && sqlite3_vtab_on_conflict(shadow->db) != SQLITE_REPLACE)
        return refuse(table, SQLITE_CONSTRAINT, "UNIQUE constraint failed: %s.rowid");

    bool ok = (!rival || delete_row(shadow, row->rowid, &error)) &&
              (!old || delete_row(shadow, *old, &error)) && insert_row(shadow, row, &error);
    return ok ? SQLITE_OK : table_report(table, &error);
}

/* The values are the old rowid, and unless this is a DELETE the new one and the columns. */
static int change_row(struct table *table, int count, sqlite3_value **values,
                      sqlite3_int64 *rowid) {
    int64_t old = sqlite3_value_int64(values[0]);
    struct error error;
    if (!cursors_expect_edits(table, &error)) return table_report(table, &error);
    if (count == 1)
        return delete_row(&table->shadow, old, &error) ? SQLITE_OK : table_report(table, &error);

    struct new_row row = {.has_rowid = sqlite3_value_type(values[1]) != SQLITE_NULL,
                          .rowid = sqlite3_value_int64(values[1]),
                          .values = values + 2};
    int code = store_row(table, sqlite3_value_type(values[0]) == SQLITE_NULL ? NULL : &old, &row);
    *rowid = row.rowid;
    buffer_release(&row.points);
    buffer_release(&row.blob);
    return code;
}

/* The user's last_insert_rowid() must not become a node's number. */
int table_update(sqlite3_vtab *base, int count, sqlite3_value **values, sqlite3_int64 *rowid) {
    struct table *table = (struct table *)base;
    sqlite3_int64 last_inserted = sqlite3_last_insert_rowid(table->shadow.db);
    table->has_been_edited = true;
    table->shadow.cache.is_on = false;
    int code = change_row(table, count, values, rowid);
    sqlite3_set_last_insert_rowid(table->shadow.db, last_inserted);
    return code;
}
