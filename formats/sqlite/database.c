#include "formats/sqlite/database.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "formats/sqlite/scan.h"

void database_error(const struct database *database, struct error *error) {
    const char *name = database->name, *message = sqlite3_errmsg(database->handle);
    int extended = sqlite3_extended_errcode(database->handle);
    int system_error = database->handle ? sqlite3_system_errno(database->handle) : 0;
    if (extended == SQLITE_CONSTRAINT_COMMITHOOK) {
        error_set(error, ERROR_SYSTEM, "%s: the transaction was rolled back; run this again", name);
        return;
    }
    switch (extended == SQLITE_IOERR_NOMEM ? SQLITE_NOMEM : extended & 0xff) {
    case SQLITE_NOMEM:
        (void)fail_memory(error);
        break;
    case SQLITE_NOTADB:
        error_set(error, ERROR_DATA, "'%s' is not a SQLite database", name);
        break;
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        error_set(error, ERROR_SYSTEM,
                  "'%s' is locked by another program; try again later, or wait "
                  "longer with --lock-timeout",
                  name);
        break;
    case SQLITE_IOERR:
    case SQLITE_CANTOPEN:
        error_set(error, ERROR_SYSTEM, "%s: %s", name, message);
        if (system_error) error_append(error, ": %s", strerror(system_error));
        break;
    case SQLITE_FULL:
    case SQLITE_READONLY:
    case SQLITE_PERM:
    case SQLITE_PROTOCOL:
    case SQLITE_INTERRUPT:
    case SQLITE_ABORT: /* a lack of memory or a failed write has rolled the transaction back */
        error_set(error, ERROR_SYSTEM, "%s: %s", name, message);
        break;
    default:
        error_set(error, ERROR_DATA, "%s: %s", name, message);
    }
}

/* With "./" before them, "file:x" and ":memory:" are names like any other. */
static bool open_handle(struct database *database, const char *path, int flags,
                        struct error *error) {
    char *plain_path = sqlite3_mprintf("%s%s", path[0] == '/' ? "" : "./", path);
    if (!plain_path) return fail_memory(error);
    int result = sqlite3_open_v2(plain_path, &database->handle, flags | SQLITE_OPEN_NOMUTEX, NULL);
    sqlite3_free(plain_path);
    return result == SQLITE_OK || fail_database(database, error);
}

/* Only a connection that may write can roll back the journal that a killed writer left, or take
 * away the two files that reading in WAL mode makes. The header is read through SQLite's
 * descriptor: closing another of this file would drop the locks of every connection to it. */
static bool needs_tidying(const struct database *database) {
    enum { WRITE_VERSION_OFFSET = 18, WAL_VERSION = 2 };
    const char *name = sqlite3_db_filename(database->handle, "main");
    sqlite3_file *file = NULL;
    char version = 0;
    sqlite3_file_control(database->handle, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    if (file && file->pMethods) file->pMethods->xRead(file, &version, 1, WRITE_VERSION_OFFSET);
    return access(sqlite3_filename_journal(name), F_OK) == 0 ||
           (version == WAL_VERSION && access(sqlite3_filename_wal(name), F_OK) != 0);
}

bool database_open(struct database *database, const char *path, enum database_access access,
                   double lock_timeout, struct error *error) {
    *database = (struct database){.name = path};
    struct stat status;
    if (stat(path, &status) != 0) return fail_errno(error, "cannot open '%s'", path);
    if (!S_ISREG(status.st_mode))
        return fail_usage(error, "'%s' is %s; name a database file", path,
                          S_ISDIR(status.st_mode) ? "a folder" : "a pipe or a device");

    if (!open_handle(database, path,
                     access == DATABASE_READ ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE, error))
        return false;
    if (access == DATABASE_READ && needs_tidying(database)) {
        database_close(database);
        if (!open_handle(database, path, SQLITE_OPEN_READWRITE, error) ||
            !database_run(database, error, "PRAGMA query_only = ON"))
            return false;
    }
    sqlite3_busy_timeout(database->handle, (int)MIN(lock_timeout * 1000, INT32_MAX));
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    /* A view in the place of a table could run for ever. */
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    /* Otherwise a quoted name that matches no column would be read as text. */
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_DQS_DML, access == DATABASE_WRITE, NULL);
    return scan_register(database, error);
}

void database_trust(const struct database *database) {
    static const int SETTINGS[] = {SQLITE_DBCONFIG_TRUSTED_SCHEMA, SQLITE_DBCONFIG_ENABLE_VIEW,
                                   SQLITE_DBCONFIG_ENABLE_TRIGGER};
    for (size_t i = 0; i < COUNT_OF(SETTINGS); i++)
        sqlite3_db_config(database->handle, SETTINGS[i], 1, NULL);
}

bool database_has_moved(const struct database *database) {
    int has_moved = 0;
    sqlite3_file_control(database->handle, "main", SQLITE_FCNTL_HAS_MOVED, &has_moved);
    return has_moved;
}

void database_close(struct database *database) {
    sqlite3_close_v2(database->handle);
    database->handle = NULL;
}

bool database_run(const struct database *database, struct error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *sql = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    if (!sql) return fail_memory(error);
    int result = sqlite3_exec(database->handle, sql, NULL, NULL, NULL);
    sqlite3_free(sql);
    return result == SQLITE_OK || fail_database(database, error);
}

bool database_edit_schema(const struct database *database, struct error *error, const char *format,
                          ...) {
    va_list arguments;
    va_start(arguments, format);
    char *sql = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    int64_t version;
    bool ok = (sql || fail_memory(error)) &&
              database_integer(database, &version, error, "PRAGMA schema_version") &&
              database_run(database, error,
                           "PRAGMA writable_schema = ON; %s; PRAGMA schema_version = %d; PRAGMA "
                           "writable_schema = RESET",
                           sql, (int)((version + 1) & INT32_MAX));
    sqlite3_free(sql);
    return ok;
}

void sql_append(struct buffer *sql, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = sqlite3_vmprintf(format, arguments);
    va_end(arguments);
    if (text) buffer_put_string(sql, text);
    sql->failed |= !text;
    sqlite3_free(text);
}

bool database_run_buffer(const struct database *database, struct buffer *sql, struct error *error) {
    const char *text = buffer_string(sql);
    bool ok = buffer_check(sql, error) && database_run(database, error, "%s", text);
    buffer_release(sql);
    return ok;
}

static struct statement prepare(const struct database *database, const char *format,
                                va_list arguments) {
    struct statement statement = {.database = database};
    char *sql = sqlite3_vmprintf(format, arguments);
    if (!sql)
        (void)fail_memory(&statement.error);
    else if (sqlite3_prepare_v2(database->handle, sql, -1, &statement.handle, NULL) != SQLITE_OK)
        database_error(database, &statement.error);
    sqlite3_free(sql);
    return statement;
}

struct statement statement_prepare(const struct database *database, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    struct statement statement = prepare(database, format, arguments);
    va_end(arguments);
    return statement;
}

bool statement_next(struct statement *statement) {
    if (statement->error.kind) return false;
    int result = sqlite3_step(statement->handle);
    if (result == SQLITE_ROW) return true;
    if (result != SQLITE_DONE) database_error(statement->database, &statement->error);
    sqlite3_reset(statement->handle);
    return false;
}

static int bind_value(sqlite3_stmt *handle, int index, struct sql_value value) {
    switch (value.type) {
    case SQL_INTEGER:
        return sqlite3_bind_int64(handle, index, value.integer);
    case SQL_REAL:
        return sqlite3_bind_double(handle, index, value.real);
    case SQL_TEXT: /* no pointer would mean NULL */
        return sqlite3_bind_text64(handle, index, value.bytes.size ? value.bytes.data : "",
                                   value.bytes.size, SQLITE_STATIC, SQLITE_UTF8);
    case SQL_BLOB:
        return sqlite3_bind_blob64(handle, index, value.bytes.size ? value.bytes.data : "",
                                   value.bytes.size, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(handle, index);
    }
}

void statement_bind(struct statement *statement, int index, struct sql_value value) {
    if (statement->error.kind) return;
    if (sqlite3_stmt_busy(statement->handle)) sqlite3_reset(statement->handle);
    if (bind_value(statement->handle, index, value) != SQLITE_OK)
        database_error(statement->database, &statement->error);
}

bool statement_check(const struct statement *statement, struct error *error) {
    if (statement->error.kind) *error = statement->error;
    return !statement->error.kind;
}

bool statement_finish(struct statement *statement, struct error *error) {
    statement_release(statement);
    return statement_check(statement, error);
}

void statement_release(struct statement *statement) {
    sqlite3_finalize(statement->handle);
    statement->handle = NULL;
}

bool sql_value_of(sqlite3_value *held, struct sql_value *value) {
    switch (sqlite3_value_type(held)) {
    case SQLITE_INTEGER:
        *value = sql_integer(sqlite3_value_int64(held));
        return true;
    case SQLITE_FLOAT:
        *value = sql_real(sqlite3_value_double(held));
        return true;
    case SQLITE_TEXT:
        *value = sql_text((struct span){(const char *)sqlite3_value_text(held), 0});
        break;
    case SQLITE_BLOB:
        *value = sql_blob((struct span){sqlite3_value_blob(held), 0});
        break;
    default:
        *value = SQL_NULL_VALUE;
        return true;
    }
    size_t size = (size_t)sqlite3_value_bytes(held);
    bool present = value->bytes.data || (value->type == SQL_BLOB && size == 0);
    value->bytes = value->bytes.data ? (struct span){value->bytes.data, size} : SPAN("");
    return present;
}

struct sql_value statement_value(struct statement *statement, int column) {
    struct sql_value value;
    if (!sql_value_of(sqlite3_column_value(statement->handle, column), &value))
        (void)fail_memory(&statement->error);
    return value;
}

const char *statement_text(struct statement *statement, int column) {
    if (sqlite3_column_type(statement->handle, column) == SQLITE_NULL) return "";
    const char *text = (const char *)sqlite3_column_text(statement->handle, column);
    if (!text) (void)fail_memory(&statement->error);
    return text ? text : "";
}

bool database_integer(const struct database *database, int64_t *value, struct error *error,
                      const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    struct statement statement = prepare(database, format, arguments);
    va_end(arguments);
    *value = statement_next(&statement) ? statement_integer(&statement, 0) : 0;
    return statement_finish(&statement, error);
}

bool database_text(const struct database *database, struct pool *pool, const char **text,
                   struct error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    struct statement statement = prepare(database, format, arguments);
    va_end(arguments);
    *text =
        statement_next(&statement) ? pool_copy(pool, span_of(statement_text(&statement, 0))) : NULL;
    return statement_finish(&statement, error) && pool_check(pool, error);
}

bool database_has_table(const struct database *database, const char *name, bool *exists,
                        struct error *error) {
    int64_t count;
    bool ok = database_integer(database, &count, error,
                               "SELECT count(*) FROM sqlite_master WHERE type = 'table' AND "
                               "name = %Q COLLATE NOCASE",
                               name);
    *exists = count > 0;
    return ok;
}

bool database_check_unused(const struct database *database, const char *name, struct error *error) {
    struct statement holder = statement_prepare(
        database,
        "SELECT type FROM sqlite_master WHERE type != 'trigger' AND name = %Q COLLATE NOCASE",
        name);
    if (statement_next(&holder))
        error_set(
            &holder.error, ERROR_USAGE,
            "%s: the name '%s' is taken by another %s; rename that, or choose another with --table",
            database->name, name, statement_text(&holder, 0));
    return statement_finish(&holder, error);
}

bool statement_check_complaint(struct statement *check, const char *complaint) {
    const char *cause = strstr(complaint, "error code=");
    long code = cause ? strtol(strchr(cause, '=') + 1, NULL, 10) & 0xff : SQLITE_OK;
    /* An overflow page is given no cause; but one with a bad number is never asked for. */
    if (code != SQLITE_NOMEM && code != SQLITE_IOERR && !strstr(complaint, ": failed to get page "))
        return true;
    error_set(&check->error, ERROR_SYSTEM, "cannot read '%s': out of memory, or an I/O error",
              check->database->name);
    return false;
}
