/* Whether the rows of a dataset fit a layer that exists, and the columns that they add to it. */
#include <strings.h>

#include "pipeline/build/loading.h"
#include "pipeline/layouts/gpkg.h"
#include "pipeline/layouts/places.h"

static bool check_axis(const char *name, enum axis_use stored, enum axis_use given,
                       struct error *error) {
    return stored == AXIS_SOMETIMES || stored == given ||
           fail_data(error,
                     stored == AXIS_NEVER ? "its geometries have no %s, and new ones have"
                                          : "all its geometries have %s, and new ones have none",
                     name);
}

static bool check_geometries(const struct plan *plan, const struct layer *layer,
                             struct error *error) {
    const struct contents *contents = &plan->contents;
    unsigned types = contents->form == FORM_BOX && contents->boxed_rows ? 1U << GEOMETRY_POLYGON
                                                                        : contents->types;
    unsigned misfits = types & ~gpkg_types_admitted(layer->geometry_type);
    if (layer->index.is_geopoly || !types) return true;
    if (!layer->layout->wrap)
        return fail_data(error, "its geometries are not in a form that spx writes");
    if (misfits)
        return fail_data(error,
                         "its geometries are of the type %s, and there is a %s among the new ones",
                         layer->geometry_type, GEOMETRY_KINDS[__builtin_ctz(misfits)].name);
    /* Only a GeoPackage records M. */
    return check_axis("Z", layer->z, plan->layer.z, error) &&
           (layer->layout != &GPKG_LAYOUT || check_axis("M", layer->m, plan->layer.m, error));
}

/* A table that is placed by its columns loses nothing if the new rows are placed by the same. */
static bool check_bounds(const struct plan *plan, const struct layer *layer, struct error *error) {
    bool is_of_points =
        plan->contents.types <= 1U << GEOMETRY_POINT && layer->layout == &TABLE_LAYOUT;
    for (size_t i = 0; i < 2 * plan->contents.dimensions; i++) {
        const char *name = plan->bound_names[i];
        if (name ? !text_matches(span_of(name), layer->bounds[i])
                 : !is_of_points || !attributes_find(plan->attributes, span_of(layer->bounds[i])))
            return fail_data(error,
                             "its rows are placed by the column '%s', and the new ones are not",
                             layer->bounds[i]);
    }
    return true;
}

static bool check_location(const struct plan *plan, const struct layer *layer,
                           struct error *error) {
    const struct contents *contents = &plan->contents;
    const struct srs *srs = &plan->layer.srs;
    size_t dimensions = layer->table ? layer_dimensions(layer) : layer->index.space.dimensions;
    if (!contents->rows) return true;
    if (contents->form == FORM_PLAIN)
        return (layer->table && !layer->index.is_geopoly) ||
               fail_data(error, "it holds only what has a place, and the new rows have none");
    if (!dimensions)
        return fail_data(
            error, "its rows have no location, and the new ones have; give ingest --no-geometry");
    if (dimensions != contents->dimensions)
        return fail_data(error, "it has %zu dimension%s, and the new rows %zu", dimensions,
                         plural(dimensions), contents->dimensions);
    if (!layer->geometry) return !layer->table || check_bounds(plan, layer, error);
    if (contents->boxed_rows && (layer->srs.id > 0 || srs->id > 0) && !srs_equals(&layer->srs, srs))
        return fail_data(error,
                         "its reference system is %s, and that of the new rows %s; give ingest %s",
                         srs_label(&layer->srs).text, srs_label(srs).text,
                         srs->id > 0 && layer->srs.id > 0 ? "--to-srs" : "--srs");
    return check_geometries(plan, layer, error);
}

/* By SQLite's rules of affinity, for a name that GeoPackage does not have. NULL if values are
 * stored as they come. */
static const char *nearest_type(const char *declared, enum column_type given) {
    enum column_type type;
    if (column_type_named(span_of(declared), &type)) return declared;
    if (strcasestr(declared, "INT")) return "INTEGER";
    if (strcasestr(declared, "CHAR") || strcasestr(declared, "CLOB") ||
        strcasestr(declared, "TEXT"))
        return "TEXT";
    if (!declared[0] || strcasestr(declared, "BLOB") || strcasecmp(declared, "ANY") == 0)
        return NULL;
    if (strcasestr(declared, "REAL") || strcasestr(declared, "FLOA") ||
        strcasestr(declared, "DOUB"))
        return "REAL";
    /* A numeric column would turn text such as 04101 into a number. */
    return given == TYPE_TEXT ? "REAL" : NULL;
}

static bool fit_type(const struct dataset *dataset, struct field *field,
                     const struct attribute *stored, struct error *error) {
    struct column column = dataset->columns.items[field->column];
    const char *type = nearest_type(stored->type, field->type);
    bool holds = true;
    enum column_type given = field->type;
    field->name = stored->name;
    if (!type) return true;
    column.declared_type = span_of(type);
    field->type = column_type_of(&column, &holds);
    return holds || fail_data(error,
                              "its column '%s' is %s, and the new values are %s, which that would "
                              "change; leave them out with --drop, or use --replace",
                              stored->name, stored->type, COLUMN_TYPE_NAMES[given]);
}

static bool add_column(struct layer *layer, const struct field *field,
                       const struct database *database, struct pool *pool, struct error *error) {
    if (!layer->index.is_geopoly)
        return database_run(database, error, "ALTER TABLE \"%w\" ADD COLUMN \"%w\" %s",
                            layer->table, field->name, field->type_name);
    if (layer->index.aux_count > GEOPOLY_MAX_COLUMNS)
        return fail_data(error, "it has no room for the column '%s': a geopoly table takes %d",
                         field->name, GEOPOLY_MAX_COLUMNS);
    return rtree_table_add_aux(&layer->index, (struct attribute){field->name, field->type_name},
                               database, pool, error);
}

static bool fit_fields(struct loading *loading, struct layer *layer, struct error *error) {
    const struct dataset *dataset = loading->dataset;
    const struct database *database = &loading->sink->database;
    struct fields *fields = &loading->fields;
    struct attributes stored = {layer->index.aux, layer->index.aux_count};
    size_t count = fields->count;
    if (layer->table && !layer_read_attributes(layer, database, loading->plan.pool, &stored, error))
        return false;

    fields->count = 0;
    for (size_t i = 0; i < count; i++) {
        struct field field = fields->items[i];
        const struct attribute *match = attributes_find(stored, span_of(field.name));
        bool names_key = layer->table && text_matches(span_of(field.name), layer->key);
        if (names_key && field.column != dataset->key_column)
            return fail_data(error,
                             "its key is '%s', and that is not the key of the new rows; give --id "
                             "%s, or leave it out with --drop",
                             layer->key, layer->key);
        if (layer->geometry && !layer->index.is_geopoly &&
            text_matches(span_of(field.name), layer->geometry))
            return fail_data(error,
                             "its geometry is '%s', and the new rows have another column of that "
                             "name; leave it out with --drop",
                             layer->geometry);
        if (names_key || (!match && !layer->table)) continue;
        if (!(match ? fit_type(dataset, &field, match, error)
                    : add_column(layer, &field, database, loading->plan.pool, error)))
            return false;
        fields->items[fields->count++] = field;
    }
    if (!layer->table && !loading->plan.options.index_only)
        job_warn(dataset->job,
                 "'%s' is an index alone, and takes only keys, boxes and its auxiliary columns",
                 layer->name);
    return true;
}

bool loading_fit(struct loading *loading, struct layer *layer, struct error *error) {
    return (check_location(&loading->plan, layer, error) && fit_fields(loading, layer, error)) ||
           (error->kind == ERROR_DATA &&
            fail_at(error, "%s: cannot add to '%s'", loading->sink->database.name, layer->name));
}
