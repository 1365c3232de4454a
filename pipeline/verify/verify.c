#include "pipeline/verify/verify.h"

#include <inttypes.h>
#include <stdlib.h>

#include "pipeline/verify/checks.h"

/* Bad data met on the way is a finding. Anything else is a failure to check. */
static bool note_damage(struct findings *findings, const struct error *error) {
    if (error->kind == ERROR_DATA)
        findings_add(findings, FAULT_DAMAGED_DATABASE, "%s", error->message);
    return error->kind == ERROR_DATA;
}

/* Runs one of SQLite's own checks, whose rows are "ok" or lines of complaint. */
static bool relay(struct statement rows, enum finding_kind kind, const char *check,
                  struct findings *findings, struct error *error) {
    while (statement_next(&rows)) {
        struct span lines = span_of(statement_text(&rows, 0)), line;
        if (!statement_check_complaint(&rows, lines.data)) break;
        while (text_next_item(&lines, '\n', &line))
            if (!span_is(line, "ok") && !text_starts_with(line, "***"))
                findings_add(findings, kind, "%s: %.*s", check, (int)line.size, line.data);
    }
    if (statement_finish(&rows, error)) return true;
    if (error->kind == ERROR_DATA) findings_add(findings, kind, "%s: %s", check, error->message);
    return error->kind == ERROR_DATA;
}

static void check_receipt(const struct receipt *receipt, struct layer_verdict *verdict) {
    if (verdict->rows != receipt->rows)
        findings_add(&verdict->findings, FAULT_RECEIPT,
                     "there are %" PRIu64 " rows, and the receipt says %" PRIu64, verdict->rows,
                     receipt->rows);
    if (verdict->digest != receipt->digest)
        findings_add(&verdict->findings, FAULT_RECEIPT,
                     "the digest of the keys and boxes is %016" PRIx64
                     ", and the receipt says %016" PRIx64,
                     verdict->digest, receipt->digest);
}

static bool inspect(struct inspection *inspection, const struct verify_options *options,
                    struct error *error) {
    const struct layer *layer = inspection->layer;
    struct findings *findings = inspection->findings;
    if (!layer->index.name && layer->geometry && !layer->curve.bits)
        findings_add(findings, NOTE_NO_INDEX, "the table has no spatial index");
    if ((layer->index.name && !check_tree(inspection, error)) ||
        !check_contents(inspection, error) ||
        (inspection->tree_was_walked && !check_windows(inspection, error)) ||
        (layer->curve.bits && !check_hilbert(inspection, error)) ||
        (layer->layout == &GPKG_LAYOUT && !check_geopackage(inspection, error)))
        return false;
    if (options->receipt) check_receipt(options->receipt, inspection->verdict);

    /* rtreecheck() takes no geopoly table, and follows every path to a shared node. */
    if (!options->deep || !inspection->tree_was_walked || layer->index.is_geopoly ||
        findings->counts[FAULT_NODE_SHARED])
        return true;
    return relay(statement_prepare(inspection->readers->databases, "SELECT rtreecheck(%Q)",
                                   layer->index.name),
                 FAULT_RTREECHECK, "rtreecheck", findings, error);
}

static bool verify_layer(struct readers *readers, const struct layer *layer,
                         const struct verify_options *options, struct verdict *verdict,
                         struct error *error) {
    if (!list_push(&verdict->layers, (struct layer_verdict){.layer = layer}))
        return fail_memory(error);
    struct layer_verdict *own = &verdict->layers.items[verdict->layers.count - 1];
    struct inspection inspection = {
        .readers = readers, .layer = layer, .verdict = own, .findings = &own->findings};
    box_clear(LIMIT_DIMENSIONS, own->extent);
    bool ok = inspect(&inspection, options, error) || note_damage(&own->findings, error);
    sorter_free(inspection.entries);
    return ok && (!own->findings.failed || fail_memory(error));
}

static bool verify_layers(struct readers *readers, const struct verify_options *options,
                          struct verdict *verdict, struct error *error) {
    struct catalog *catalog = &verdict->catalog;
    const char *name = options->receipt ? options->receipt->table : options->table;
    struct layer *layer;
    if (!name && catalog->layers.count && !options->wants_one_layer) {
        for (size_t i = 0; i < catalog->layers.count; i++)
            if (!verify_layer(readers, &catalog->layers.items[i], options, verdict, error))
                return false;
        return true;
    }
    if (catalog_choose(catalog, readers->databases, name, "--table", &layer, error))
        return verify_layer(readers, layer, options, verdict, error);
    if (!options->receipt || error->kind != ERROR_USAGE) return false;
    findings_add(&verdict->findings, FAULT_RECEIPT,
                 "the receipt is for the table '%s', which is not there", name);
    return true;
}

bool verify(struct readers *readers, const struct verify_options *options, struct verdict *verdict,
            struct error *error) {
    struct findings *findings = &verdict->findings;
    if (!catalog_read(&verdict->catalog, readers->databases, error))
        return note_damage(findings, error);
    return verify_layers(readers, options, verdict, error) &&
           (!options->deep || relay(statement_prepare(readers->databases, "PRAGMA integrity_check"),
                                    FAULT_INTEGRITY_CHECK, "integrity_check", findings, error)) &&
           (!findings->failed || fail_memory(error));
}

bool verify_file(const char *path, const char *name, const struct verify_options *options,
                 const struct job *job, struct readers *readers, struct verdict *verdict,
                 struct error *error) {
    if (readers_open(readers, path, name, job, error))
        return verify(readers, options, verdict, error);
    bool is_corrupt = readers->job.threads && readers->databases->handle &&
                      sqlite3_errcode(readers->databases->handle) == SQLITE_CORRUPT;
    readers_close(readers);
    return is_corrupt && note_damage(&verdict->findings, error) &&
           (!verdict->findings.failed || fail_memory(error));
}

uint64_t verdict_faults(const struct verdict *verdict) {
    uint64_t faults = findings_count(&verdict->findings, true);
    for (size_t i = 0; i < verdict->layers.count; i++)
        faults += findings_count(&verdict->layers.items[i].findings, true);
    return faults;
}

void verdict_release(struct verdict *verdict) {
    for (size_t i = 0; i < verdict->layers.count; i++)
        findings_release(&verdict->layers.items[i].findings);
    free(verdict->layers.items);
    findings_release(&verdict->findings);
    catalog_release(&verdict->catalog);
    *verdict = (struct verdict){0};
}
