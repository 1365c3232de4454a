#include "pipeline/dataset/fields.h"

#include <stdlib.h>

enum { RENAMINGS_SHOWN = 10 };

struct namer {
    struct dataset *dataset;
    struct naming naming;
    struct column_set given, taken; /* by the form in which names are compared */
    struct buffer name, compared;
    size_t renamed;
};

/* --select gives the order; else a Feature's own id is first, and the rest are as they came. */
static bool comes_before(const struct column *a, const struct column *b) {
    if (a->position != b->position)
        return (uint16_t)(a->position - 1) < (uint16_t)(b->position - 1);
    return a->ordinal == ORDINAL_OWN_ID && b->ordinal != ORDINAL_OWN_ID;
}

static void list_fields(struct dataset *dataset, size_t left_out, struct fields *fields) {
    const struct column *columns = dataset->columns.items;
    for (size_t i = 0; i < dataset->columns.count; i++) {
        if (i == left_out || i == dataset->absorbed_column) continue;
        size_t at = fields->count++;
        for (; at && comes_before(&columns[i], &columns[fields->items[at - 1].column]); at--)
            fields->items[at] = fields->items[at - 1];

        bool is_declared;
        enum column_type type = column_type_of(&columns[i], &is_declared);
        fields->items[at] = (struct field){
            "", type, is_declared ? columns[i].declared_type.data : COLUMN_TYPE_NAMES[type], i,
            columns[i].ordinal == ORDINAL_OWN_ID};
    }
}

/* Puts a column's name, as far as it can be one, in the namer. SQL cannot spell a NUL. */
static void spell_name(struct namer *namer, size_t column) {
    struct span name = namer->dataset->columns.items[column].name;
    namer->name.size = 0;
    for (size_t i = 0; i < name.size; i++)
        buffer_put_char(&namer->name, name.data[i] ? name.data[i] : '_');
    if (text_trim(name).size || (namer->naming.is_json && name.size)) return;
    namer->name.size = 0;
    buffer_printf(&namer->name, "column_%zu", column + 1);
}

static bool is_among(struct namer *namer, const struct column_set *set) {
    namer->compared.size = 0;
    for (size_t i = 0; i < namer->name.size; i++)
        buffer_put_char(&namer->compared, namer->naming.is_json ? namer->name.data[i]
                                                                : to_lower(namer->name.data[i]));
    return column_set_find(set, buffer_span(&namer->compared), 1) != NO_COLUMN;
}

static bool remember(struct namer *namer, struct column_set *set, struct error *error) {
    if (is_among(namer, set)) return true;
    struct span compared = span_of(pool_copy(&namer->dataset->pool, buffer_span(&namer->compared)));
    return buffer_check(&namer->name, error) && buffer_check(&namer->compared, error) &&
           pool_check(&namer->dataset->pool, error) &&
           column_set_add(set, (struct column){.name = compared, .ordinal = 1}, error);
}

static bool name_field(struct namer *namer, struct field *field, struct error *error) {
    struct span original = namer->dataset->columns.items[field->column].name;
    spell_name(namer, field->column);
    size_t stem = namer->name.size;
    bool clashes = is_among(namer, &namer->taken) ||
                   (stem && text_among(buffer_span(&namer->name), namer->naming.reserved));
    for (size_t suffix = 2; clashes && !namer->name.failed && !namer->compared.failed; suffix++) {
        namer->name.size = stem;
        buffer_printf(&namer->name, "_%zu", suffix);
        clashes = is_among(namer, &namer->taken) || is_among(namer, &namer->given);
    }
    field->name = pool_copy(&namer->dataset->pool, buffer_span(&namer->name));
    if (text_trim(original).size && !span_is(original, field->name) &&
        namer->renamed++ < RENAMINGS_SHOWN)
        job_warn(namer->dataset->job, "the column '%s' is called '%s', as its name %s",
                 excerpt(original).text, excerpt(span_of(field->name)).text,
                 namer->name.size > stem ? "is taken" : "has a NUL in it");
    return remember(namer, &namer->taken, error);
}

static bool name_fields(struct namer *namer, struct fields *fields, struct error *error) {
    for (size_t i = 0; i < fields->count; i++) {
        spell_name(namer, fields->items[i].column);
        if (!remember(namer, &namer->given, error)) return false;
    }
    for (size_t i = 0; i < fields->count; i++) {
        if (namer->naming.is_json && fields->items[i].is_own_id)
            fields->items[i].name = "id";
        else if (!name_field(namer, &fields->items[i], error))
            return false;
    }
    if (namer->renamed > RENAMINGS_SHOWN)
        job_warn(namer->dataset->job, "%zu columns in all were given other names", namer->renamed);
    return true;
}

bool dataset_fields(struct dataset *dataset, struct naming naming, struct fields *fields,
                    struct error *error) {
    *fields = (struct fields){
        pool_array(&dataset->pool, dataset->columns.count, sizeof(struct field)), 0};
    struct namer *namer = fields->items ? calloc(1, sizeof *namer) : NULL;
    if (!namer) return fail_memory(error);
    namer->dataset = dataset;
    namer->naming = naming;
    list_fields(dataset, naming.left_out, fields);
    bool ok = name_fields(namer, fields, error);
    buffer_release(&namer->name);
    buffer_release(&namer->compared);
    free(namer);
    return ok;
}
