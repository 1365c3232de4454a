/* The hilbert layout: points, with no R*Tree.
 *
 *     T (seq INTEGER PRIMARY KEY, fid, h, geom, attributes...), with the indexes T_h and T_fid
 *
 * `seq` counts the rows in the order of their code `h`, so a range of codes is a run of the index
 * and a run of the table. `fid` is the key. spx_hilbert has the curve, and the rest is as in the
 * rtree layout. */
#include "formats/geometry/wkb.h"
#include "pipeline/layouts/rtree.h"

enum { DEFAULT_BITS = 16 };

struct hilbert_curve layout_curve(const struct layout_options *options,
                                  const struct contents *contents) {
    struct hilbert_curve curve = HILBERT_OF_CALCITE;
    curve.bits = options->curve_bits ? options->curve_bits : DEFAULT_BITS;
    if (options->curve_extent)
        memcpy(curve.extent, options->curve_extent, sizeof curve.extent);
    else if (contents->boxed_rows)
        memcpy(curve.extent, contents->extent, MIN(contents->dimensions, 2) * 2 * sizeof(double));
    return curve;
}

static void describe(struct layer *layer, struct hilbert_curve curve) {
    layer->layout = &HILBERT_LAYOUT;
    layer->key = "seq";
    layer->feature = "fid";
    layer->geometry = "geom";
    layer->geometry_type = GEOMETRY_KINDS[GEOMETRY_POINT].name;
    layer->curve = curve;
}

static bool plan_layer(struct plan *plan, struct error *error) {
    unsigned others = plan->contents.types & ~(1U << GEOMETRY_POINT);
    if (plan->contents.form != FORM_GEOMETRY && plan->contents.rows)
        return fail_usage(
            error, "the hilbert layout holds points, and these rows have none; use --layout rtree");
    if (others)
        return fail_data(error,
                         "the hilbert layout holds only points, and there is a %s among these; "
                         "--layout rtree with --cluster takes any type",
                         GEOMETRY_KINDS[__builtin_ctz(others)].name);
    describe(&plan->layer, layout_curve(&plan->options, &plan->contents));
    return true;
}

static bool create(struct plan *plan, const struct database *database, struct error *error) {
    struct layer *layer = &plan->layer;
    static const int ORDER[] = {MIN_X, MIN_Y, MAX_X, MAX_Y};
    if (!layer_create_table(layer, "", "BLOB", plan->attributes, database, error) ||
        !rtree_register_geometry(layer, database, error) ||
        !database_run(database, error,
                      "CREATE TABLE IF NOT EXISTS spx_hilbert (table_name TEXT PRIMARY KEY COLLATE "
                      "NOCASE, bits INTEGER, min_x REAL, min_y REAL, max_x REAL, max_y REAL)"))
        return false;
    struct statement insert =
        statement_prepare(database, "INSERT INTO spx_hilbert VALUES (%Q, %d, ?, ?, ?, ?)",
                          layer->table, (int)layer->curve.bits);
    for (int i = 0; i < 4; i++)
        statement_bind(&insert, i + 1, sql_real(layer->curve.extent[ORDER[i]]));
    statement_next(&insert);
    return statement_finish(&insert, error);
}

static bool create_index(const struct layer *layer, const char *kind, const char *column,
                         const struct database *database, struct error *error) {
    int64_t exists;
    return database_integer(database, &exists, error,
                            "SELECT count(*) FROM sqlite_master WHERE type = 'index' AND name = "
                            "'%q_%s' AND tbl_name = %Q",
                            layer->table, column, layer->table) &&
           (exists || database_run(database, error, "CREATE %s \"%w_%s\" ON \"%w\" (%s)", kind,
                                   layer->table, column, layer->table, column));
}

static bool create_indexes(const struct layer *layer, const struct database *database,
                           struct error *error) {
    return create_index(layer, "INDEX", "h", database, error) &&
           create_index(layer, "UNIQUE INDEX", "fid", database, error);
}

static bool finish(const struct plan *plan, const struct database *database, struct error *error) {
    return create_indexes(&plan->layer, database, error);
}

static bool forget(const char *name, const struct layout *successor,
                   const struct database *database, struct error *error) {
    (void)successor;
    return layout_unlist("spx_hilbert", "table_name", name, database, error);
}

static bool begin_edit(const struct layer *layer, const struct database *database,
                       struct error *error) {
    return database_run(database, error, "DROP INDEX IF EXISTS \"%w_h\"", layer->table);
}

static void give_code(sqlite3_context *call, int count, sqlite3_value **arguments) {
    const struct hilbert_curve *curve = sqlite3_user_data(call);
    struct geometry_summary summary;
    struct sql_value geometry;
    struct error error;
    (void)count;
    if (!sql_value_of(arguments[0], &geometry))
        sqlite3_result_error_nomem(call);
    else if (geometry.type == SQL_NULL)
        return;
    else if (geometry.type != SQL_BLOB || !wkb_summarize(geometry.bytes, &summary, &error) ||
             summary.type != GEOMETRY_POINT)
        sqlite3_result_error(call, "a geometry is not a point in WKB; 'spx verify' says which", -1);
    else if (!box_is_empty(summary.box))
        sqlite3_result_int64(call,
                             (int64_t)hilbert_code(curve, summary.box[MIN_X], summary.box[MIN_Y]));
}

/* Moving the rows is no change to them, so the user's triggers stay out of it. */
static bool end_edit(const struct layer *layer, const struct totals *totals,
                     const struct database *database, struct error *error) {
    const char *table = layer->table;
    (void)totals;
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    if (sqlite3_create_function(database->handle, "spx_code", 1, SQLITE_UTF8 | SQLITE_DIRECTONLY,
                                (void *)&layer->curve, give_code, NULL, NULL) != SQLITE_OK)
        return fail_memory(error);
    return database_run(database, error,
                        "UPDATE \"%w\" SET h = spx_code(geom) WHERE h IS NOT spx_code(geom);"
                        "CREATE TEMP TABLE spx_ordered AS SELECT * FROM \"%w\" ORDER BY h, seq; "
                        "UPDATE spx_ordered SET seq = _rowid_;"
                        "DELETE FROM \"%w\"; INSERT INTO \"%w\" SELECT * FROM spx_ordered; DROP "
                        "TABLE spx_ordered",
                        table, table, table, table) &&
           create_indexes(layer, database, error);
}

static bool discover(struct catalog *catalog, const struct database *database,
                     struct error *error) {
    bool has_curves;
    if (!database_has_table(database, "spx_hilbert", &has_curves, error)) return false;
    if (!has_curves) return true;
    struct statement rows = statement_prepare(
        database, "SELECT table_name, bits, min_x, max_x, min_y, max_y FROM spx_hilbert");
    while (statement_next(&rows)) {
        struct layer *layer = catalog_find(catalog, statement_text(&rows, 0));
        int64_t bits = statement_integer(&rows, 1);
        struct hilbert_curve curve = {.bits = (unsigned)bits};
        for (int i = 0; i < 4; i++) curve.extent[i] = sqlite3_column_double(rows.handle, 2 + i);
        if (!layer || !layer->geometry || layer->layout != &RTREE_LAYOUT || layer->index.name)
            continue;
        if (bits < 1 || bits > HILBERT_MAX_BITS)
            error_set(&rows.error, ERROR_DATA, "%s: the curve of '%s' in spx_hilbert is damaged",
                      database->name, layer->name);
        describe(layer, curve);
    }
    return statement_finish(&rows, error);
}

const struct layout HILBERT_LAYOUT = {
    .name = "hilbert",
    .own_columns = "seq fid h geom _rowid_",
    .options = "--hilbert-bits --hilbert-extent",
    .reserves = rtree_reserves,
    .plan = plan_layer,
    .create = create,
    .finish = finish,
    .forget = forget,
    .begin_edit = begin_edit,
    .end_edit = end_edit,
    .discover = discover,
    .wrap = wkb_wrap,
    .unwrap = wkb_unwrap,
};
