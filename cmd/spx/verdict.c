#include "cmd/spx/verdict.h"

#include <inttypes.h>

#include "cmd/spx/messages.h"
#include "formats/geojson/json.h"

void tree_put_text(const struct tree_facts *tree, struct buffer *out) {
    buffer_printf(out, "depth %zu, %" PRIu64 " node%s, fill %.0f%%", tree->depth, tree->nodes,
                  plural(tree->nodes), 100 * tree_fill(tree));
}

void tree_put_json(const struct tree_facts *tree, struct buffer *out) {
    buffer_printf(out, ",\"entries\":%" PRIu64 ",\"depth\":%zu,\"nodes\":%" PRIu64 ",\"fill\":%.4f",
                  tree->entries, tree->depth, tree->nodes, tree_fill(tree));
}

/* `layer` is NULL for findings about the whole file. A geopoly table's rows are in a shadow table.
 */
static bool is_mendable(const struct layer *layer, const struct findings *findings,
                        enum finding_kind kind) {
    return layer && findings_can_mend(findings, kind,
                                      layer->table && !(layer->index.is_geopoly &&
                                                        findings->counts[FAULT_SHADOW_TABLE]));
}

static void put_findings_text(const struct layer *layer, const struct findings *findings,
                              struct buffer *out) {
    for (enum finding_kind kind = 0; kind < FINDING_KIND_COUNT; kind++) {
        uint64_t left = findings->counts[kind];
        for (size_t i = 0; i < findings->kept.count; i++) {
            if (findings->kept.items[i].kind != kind) continue;
            put_printable(out, "  %s: %s\n", finding_is_fault(kind) ? "fault" : "note",
                          findings->kept.items[i].message);
            left--;
        }
        if (left) buffer_printf(out, "    and %" PRIu64 " more of this kind\n", left);
        if (findings->counts[kind] && is_mendable(layer, findings, kind))
            buffer_put_string(out, "    'spx index' mends this\n");
    }
}

static void put_layer_text(const struct layer_verdict *verdict, const struct report *report,
                           struct buffer *out) {
    put_printable(out, "%s: %" PRIu64 " row%s", verdict->layer->name, verdict->rows,
                  plural(verdict->rows));
    if (verdict->tree.nodes) {
        buffer_printf(out, ", %" PRIu64 " indexed; ", verdict->tree.entries);
        tree_put_text(&verdict->tree, out);
    }
    buffer_put_char(out, '\n');
    report_put_text(report, out);
    put_findings_text(verdict->layer, &verdict->findings, out);
}

void verdict_put_text(const struct verdict *verdict, const struct report *report, const char *name,
                      struct buffer *out) {
    uint64_t faults = verdict_faults(verdict);
    for (size_t i = 0; i < verdict->layers.count; i++)
        put_layer_text(&verdict->layers.items[i], report, out);
    put_findings_text(NULL, &verdict->findings, out);
    if (faults)
        put_printable(out, "%s: FAILED, with %" PRIu64 " fault%s\n", name, faults, plural(faults));
    else
        put_printable(out, "%s: ok\n", name);
}

static void put_findings_json(const struct layer *layer, const struct findings *findings,
                              bool faults, struct buffer *out) {
    const char *what = faults ? "fault" : "note", *separator = "";
    buffer_printf(out, ",\"%s_count\":%" PRIu64 ",\"%ss\":[", what,
                  findings_count(findings, faults), what);
    for (size_t i = 0; i < findings->kept.count; i++) {
        const struct finding *finding = &findings->kept.items[i];
        if (finding_is_fault(finding->kind) != faults) continue;
        buffer_printf(out, "%s{\"code\":\"%s\",\"message\":", separator,
                      finding_code(finding->kind));
        json_put_string(out, span_of(finding->message));
        buffer_printf(out, ",\"mendable\":%s}",
                      is_mendable(layer, findings, finding->kind) ? "true" : "false");
        separator = ",";
    }
    buffer_put_char(out, ']');
}

static void put_layer_json(const struct layer_verdict *verdict, const struct report *report,
                           struct buffer *out) {
    buffer_put_string(out, "{\"table\":");
    json_put_string(out, span_of(verdict->layer->name));
    buffer_printf(out, ",\"layout\":\"%s\",\"rows\":%" PRIu64, verdict->layer->layout->name,
                  verdict->rows);
    if (verdict->tree.nodes) {
        tree_put_json(&verdict->tree, out);
        buffer_printf(out, ",\"digest\":\"%016" PRIx64 "\",\"windows\":%zu", verdict->digest,
                      verdict->windows);
    }
    report_put_json(report, out);
    put_findings_json(verdict->layer, &verdict->findings, true, out);
    put_findings_json(verdict->layer, &verdict->findings, false, out);
    buffer_put_char(out, '}');
}

void verdict_put_json(const struct verdict *verdict, const struct report *report, const char *name,
                      struct buffer *out) {
    buffer_put_string(out, "{\"path\":");
    json_put_string(out, span_of(name));
    buffer_printf(out, ",\"ok\":%s,\"tables\":[", verdict_faults(verdict) ? "false" : "true");
    for (size_t i = 0; i < verdict->layers.count; i++) {
        if (i) buffer_put_char(out, ',');
        put_layer_json(&verdict->layers.items[i], report, out);
    }
    buffer_put_char(out, ']');
    put_findings_json(NULL, &verdict->findings, true, out);
    buffer_put_string(out, "}\n");
}

bool verdict_report(struct verdict *verdict, struct report *report, struct readers *readers,
                    const char *name, struct buffer *summary, struct error *error) {
    if (!report_run(report, readers, verdict, error)) return false;
    verdict_put_text(verdict, report, name, summary);
    return buffer_check(summary, error) && report_publish(report, buffer_span(summary), error);
}
