#include "cmd/sqlext/shadow.h"

/* Each takes the schema and the table's name. In those that write a row, ?1 is the rowid and the
 * table's columns follow; put_columns() ends them. */
static const char *const STATEMENTS[SHADOW_STATEMENT_COUNT] = {
    [READ_NODE] = "SELECT data FROM \"%w\".\"%w_node\" WHERE nodeno = ?",
    [COUNT_NODES] = "SELECT count(*) FROM \"%w\".\"%w_node\"",
    [WRITE_NODE] = "INSERT OR REPLACE INTO \"%w\".\"%w_node\" VALUES (nullif(?, 0), ?)",
    [ERASE_NODE] = "DELETE FROM \"%w\".\"%w_node\" WHERE nodeno = ?",
    [READ_PARENT] = "SELECT parentnode FROM \"%w\".\"%w_parent\" WHERE nodeno = ?",
    [WRITE_PARENT] = "INSERT OR REPLACE INTO \"%w\".\"%w_parent\" VALUES (?, ?)",
    [ERASE_PARENT] = "DELETE FROM \"%w\".\"%w_parent\" WHERE nodeno = ?",
    [READ_LEAF] =
        "SELECT ifnull(nullif(nodeno + 0, 0), -1) FROM \"%w\".\"%w_rowid\" WHERE rowid = ?",
    [WRITE_LEAF] = "UPDATE \"%w\".\"%w_rowid\" SET nodeno = ?2 WHERE rowid = ?1",
    [WRITE_ROW] = "INSERT INTO \"%w\".\"%w_rowid\" VALUES (?1, NULL, ?2",
    [REWRITE_ROW] = "UPDATE \"%w\".\"%w_rowid\" SET a0 = a0",
    [ERASE_ROW] = "DELETE FROM \"%w\".\"%w_rowid\" WHERE rowid = ?",
};

static bool check(struct shadow *shadow, int code, struct error *error) {
    if (code == SQLITE_OK) return true;
    shadow->code = code;
    error_set(error, ERROR_SYSTEM, "%s",
              code == SQLITE_NOMEM ? "out of memory" : sqlite3_errmsg(shadow->db));
    return false;
}

/* These two free the SQL. */
static bool prepare(struct shadow *shadow, char *sql, sqlite3_stmt **statement,
                    struct error *error) {
    int code = sql ? sqlite3_prepare_v3(shadow->db, sql, -1,
                                        SQLITE_PREPARE_PERSISTENT | SQLITE_PREPARE_NO_VTAB,
                                        statement, NULL)
                   : SQLITE_NOMEM;
    sqlite3_free(sql);
    return check(shadow, code, error);
}

static bool execute(struct shadow *shadow, char *sql, struct error *error) {
    int code = sql ? sqlite3_exec(shadow->db, sql, NULL, NULL, NULL) : SQLITE_NOMEM;
    sqlite3_free(sql);
    return check(shadow, code, error);
}

static void put_columns(const struct shadow *shadow, enum shadow_statement which,
                        sqlite3_str *sql) {
    for (int i = 1; i < shadow->column_count; i++) {
        if (which == WRITE_ROW) sqlite3_str_appendf(sql, ", ?%d", 2 + i);
        if (which == REWRITE_ROW) sqlite3_str_appendf(sql, ", a%d = ?%d", i, 2 + i);
    }
    if (which == WRITE_ROW) sqlite3_str_appendall(sql, ")");
    if (which == REWRITE_ROW) sqlite3_str_appendall(sql, " WHERE rowid = ?1 AND a0 = ?2");
}

static bool find_statement(struct shadow *shadow, enum shadow_statement which,
                           sqlite3_stmt **statement, struct error *error) {
    if (!shadow->statements[which]) {
        sqlite3_str *sql = sqlite3_str_new(shadow->db);
        sqlite3_str_appendf(sql, STATEMENTS[which], shadow->schema, shadow->name);
        put_columns(shadow, which, sql);
        if (!prepare(shadow, sqlite3_str_finish(sql), &shadow->statements[which], error))
            return false;
    }
    *statement = shadow->statements[which];
    return true;
}

bool shadow_step(struct shadow *shadow, sqlite3_stmt *statement, bool *has_row,
                 struct error *error) {
    *has_row = sqlite3_step(statement) == SQLITE_ROW;
    return *has_row || check(shadow, sqlite3_reset(statement), error);
}

/* Runs a statement on up to two integers. `*answer`, if wanted, is 0 where there is no row. */
static bool ask(struct shadow *shadow, enum shadow_statement which, int64_t first, int64_t second,
                int64_t *answer, struct error *error) {
    sqlite3_stmt *statement;
    bool has_row;
    if (!find_statement(shadow, which, &statement, error)) return false;
    for (int i = 1; i <= sqlite3_bind_parameter_count(statement); i++)
        sqlite3_bind_int64(statement, i, i == 1 ? first : second);
    if (!shadow_step(shadow, statement, &has_row, error)) return false;
    if (answer) *answer = has_row ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_reset(statement);
    return true;
}

/* The blob is copied, so that no statement stays open to hold the database. */
static bool read_node(void *context, int64_t number, struct span *blob, struct error *error) {
    struct shadow *shadow = context;
    sqlite3_stmt *statement;
    bool has_row;
    if (node_cache_find(&shadow->cache, number, blob)) return true;
    if (!find_statement(shadow, READ_NODE, &statement, error)) return false;
    sqlite3_bind_int64(statement, 1, number);
    if (!shadow_step(shadow, statement, &has_row, error)) return false;
    shadow->node.size = shadow->node.failed = 0;
    if (has_row) buffer_put_span(&shadow->node, bytes_of(sqlite3_column_value(statement, 0)));
    sqlite3_reset(statement);
    *blob = buffer_span(&shadow->node);
    if (!buffer_check(&shadow->node, error)) return false;
    node_cache_offer(&shadow->cache, shadow->db, shadow->schema, number, *blob);
    return true;
}

static bool count_nodes(void *context, uint64_t *count, struct error *error) {
    int64_t answer = 0;
    bool ok = ask(context, COUNT_NODES, 0, 0, &answer, error);
    *count = (uint64_t)answer;
    return ok;
}

/* `bound` is the result of binding its parameters. */
static bool finish_write(struct shadow *shadow, sqlite3_stmt *statement, int bound,
                         struct error *error) {
    bool has_row,
        ok = check(shadow, bound, error) && shadow_step(shadow, statement, &has_row, error);
    sqlite3_clear_bindings(statement);
    return ok;
}

static bool write_node(void *context, int64_t *number, struct span blob, struct error *error) {
    struct shadow *shadow = context;
    sqlite3_stmt *statement;
    if (!find_statement(shadow, WRITE_NODE, &statement, error)) return false;
    sqlite3_bind_int64(statement, 1, *number);
    int bound = sqlite3_bind_blob64(statement, 2, blob.data, blob.size, SQLITE_STATIC);
    if (!finish_write(shadow, statement, bound, error)) return false;
    if (!*number) *number = sqlite3_last_insert_rowid(shadow->db);
    return true;
}

static bool erase_node(void *context, int64_t number, struct error *error) {
    return ask(context, ERASE_NODE, number, 0, NULL, error) &&
           ask(context, ERASE_PARENT, number, 0, NULL, error);
}

static bool link_child(void *context, size_t height, int64_t child, int64_t parent,
                       struct error *error) {
    return ask(context, height ? WRITE_PARENT : WRITE_LEAF, child, parent, NULL, error);
}

static bool find_parent(void *context, int64_t number, int64_t *parent, struct error *error) {
    return ask(context, READ_PARENT, number, 0, parent, error);
}

bool shadow_open(struct shadow *shadow, sqlite3 *db, const char *schema, const char *name,
                 int column_count) {
    *shadow = (struct shadow){
        .store = {shadow, RTREE_PLANE, read_node, count_nodes, write_node, erase_node, link_child,
                  find_parent},
        .db = db,
        .schema = sqlite3_mprintf("%s", schema),
        .name = sqlite3_mprintf("%s", name),
        .column_count = column_count,
    };
    return shadow->schema && shadow->name;
}

void shadow_close(struct shadow *shadow) {
    for (size_t i = 0; i < SHADOW_STATEMENT_COUNT; i++) sqlite3_finalize(shadow->statements[i]);
    sqlite3_free(shadow->schema);
    sqlite3_free(shadow->name);
    buffer_release(&shadow->node);
    node_cache_release(&shadow->cache);
}

bool shadow_create(struct shadow *shadow, struct error *error) {
    const char *schema = shadow->schema, *name = shadow->name;
    sqlite3_stmt *pragma = NULL;
    bool has_row,
        ok = prepare(shadow, sqlite3_mprintf("PRAGMA \"%w\".page_size", schema), &pragma, error) &&
             shadow_step(shadow, pragma, &has_row, error);
    size_t node_size = ok ? rtree_node_size(RTREE_PLANE, (size_t)sqlite3_column_int(pragma, 0)) : 0;
    sqlite3_finalize(pragma);
    if (!ok) return false;

    sqlite3_str *sql = sqlite3_str_new(shadow->db);
    sqlite3_str_appendf(sql, "CREATE TABLE \"%w\".\"%w_rowid\"" RTREE_ROWID_COLUMNS, schema, name);
    for (int i = 0; i < shadow->column_count; i++) sqlite3_str_appendf(sql, ",a%d", i);
    sqlite3_str_appendf(sql,
                        ");CREATE TABLE \"%w\".\"%w_node\"" RTREE_NODE_COLUMNS
                        ";CREATE TABLE \"%w\".\"%w_parent\"" RTREE_PARENT_COLUMNS
                        ";INSERT INTO \"%w\".\"%w_node\" VALUES (1, zeroblob(%d))",
                        schema, name, schema, name, schema, name, (int)node_size);
    return execute(shadow, sqlite3_str_finish(sql), error);
}

static const char *const SUFFIXES[] = {"node", "rowid", "parent"};

bool shadow_drop(struct shadow *shadow, struct error *error) {
    for (size_t i = 0; i < COUNT_OF(SUFFIXES); i++)
        if (!execute(shadow,
                     sqlite3_mprintf("DROP TABLE IF EXISTS \"%w\".\"%w_%s\"", shadow->schema,
                                     shadow->name, SUFFIXES[i]),
                     error))
            return false;
    return true;
}

bool shadow_rename(struct shadow *shadow, const char *name, struct error *error) {
    for (size_t i = 0; i < COUNT_OF(SUFFIXES); i++)
        if (!execute(shadow,
                     sqlite3_mprintf("ALTER TABLE \"%w\".\"%w_%s\" RENAME TO \"%w_%s\"",
                                     shadow->schema, shadow->name, SUFFIXES[i], name, SUFFIXES[i]),
                     error))
            return false;
    return true;
}

bool shadow_select(struct shadow *shadow, bool by_rowid, sqlite3_stmt **statement,
                   struct error *error) {
    sqlite3_str *sql = sqlite3_str_new(shadow->db);
    sqlite3_str_appendall(sql, "SELECT rowid");
    for (int i = 0; i < shadow->column_count; i++) sqlite3_str_appendf(sql, ", a%d", i);
    sqlite3_str_appendf(sql, " FROM \"%w\".\"%w_rowid\"%s", shadow->schema, shadow->name,
                        by_rowid ? " WHERE rowid = ?" : "");
    return prepare(shadow, sqlite3_str_finish(sql), statement, error);
}

bool shadow_find(struct shadow *shadow, int64_t rowid, int64_t *leaf, struct error *error) {
    return ask(shadow, READ_LEAF, rowid, 0, leaf, error);
}

static int bind_values(const struct shadow *shadow, sqlite3_stmt *statement, int first,
                       sqlite3_value **values) {
    int code = SQLITE_OK;
    for (int i = first; code == SQLITE_OK && i < shadow->column_count; i++)
        code = sqlite3_bind_value(statement, 2 + i, values[i]);
    return code;
}

bool shadow_write_row(struct shadow *shadow, const int64_t *rowid, struct span shape,
                      sqlite3_value **values, int64_t *written, struct error *error) {
    sqlite3_stmt *statement;
    if (!find_statement(shadow, WRITE_ROW, &statement, error)) return false;
    if (rowid) sqlite3_bind_int64(statement, 1, *rowid);
    int bound = sqlite3_bind_blob64(statement, 2, shape.data, shape.size, SQLITE_STATIC);
    if (bound == SQLITE_OK) bound = bind_values(shadow, statement, 1, values);
    if (!finish_write(shadow, statement, bound, error)) return false;
    *written = sqlite3_last_insert_rowid(shadow->db);
    return true;
}

bool shadow_rewrite_row(struct shadow *shadow, int64_t rowid, sqlite3_value **values, bool *is_done,
                        struct error *error) {
    sqlite3_stmt *statement;
    if (!find_statement(shadow, REWRITE_ROW, &statement, error)) return false;
    sqlite3_bind_int64(statement, 1, rowid);
    if (!finish_write(shadow, statement, bind_values(shadow, statement, 0, values), error))
        return false;
    *is_done = sqlite3_changes(shadow->db) > 0;
    return true;
}

bool shadow_erase_row(struct shadow *shadow, int64_t rowid, struct error *error) {
    return ask(shadow, ERASE_ROW, rowid, 0, NULL, error);
}
