#include "pipeline/info/info.h"

#include <inttypes.h>

#include "cmd/spx/command.h"
#include "cmd/spx/messages.h"
#include "cmd/spx/verdict.h"
#include "formats/geojson/json.h"

static const struct option_group OPTIONS = {
    "Output", (const struct option[]){
                  {"table", 0, OPTION_TEXT, FIELD(table), "NAME", "describe only this table"},
                  {"json", 0, OPTION_FLAG, FIELD(json), NULL, "print one line of JSON"},
                  LOCK_TIMEOUT_OPTION,
                  {0},
              }};

static void put_text(const struct table_info *table, struct buffer *out) {
    put_printable(out, "%s (%s)\n", table->name[0] ? table->name : "features",
                  table->layout ? table->layout : "stream");
    buffer_printf(out, "  rows      %" PRIu64, table->rows);
    if (table->rejected) buffer_printf(out, ", and %" PRIu64 " rejected", table->rejected);
    buffer_put_char(out, '\n');
    if (table->geometry_type) put_printable(out, "  geometry  %s\n", table->geometry_type);
    if (table->dimensions) put_printable(out, "  srs       %s\n", srs_label(&table->srs).text);
    if (!box_is_empty(table->extent))
        buffer_printf(out, "  extent    %s\n", box_text(table->dimensions, table->extent).text);
    if (table->index) {
        put_printable(out, "  index     %s: %" PRIu64 " indexed; ", table->index,
                      table->tree.entries);
        tree_put_text(&table->tree, out);
        buffer_put_char(out, '\n');
    } else if (table->curve.bits) {
        buffer_printf(out, "  index     a Hilbert curve of %u bits over %s\n", table->curve.bits,
                      box_text(2, table->curve.extent).text);
    } else if (table->layout) {
        buffer_put_string(out, "  index     none\n");
    }
    for (size_t i = 0; i < table->columns.count; i++) {
        const struct attribute *column = &table->columns.items[i];
        put_printable(out, "  %-10s%s%s%s\n", i ? "" : "columns", column->name,
                      column->type[0] ? " " : "", column->type);
    }
}

static void put_member(struct buffer *out, const char *start, const char *text) {
    buffer_put_string(out, start);
    if (text)
        json_put_string(out, span_of(text));
    else
        buffer_put_string(out, "null");
}

/* As GeoJSON's bbox has it: all the minima, and then all the maxima. */
static void put_extent_json(const double *extent, size_t dimensions, struct buffer *out) {
    if (box_is_empty(extent)) dimensions = 0;
    buffer_put_string(out, ",\"extent\":");
    for (size_t i = 0; i < 2 * dimensions; i++) {
        double bound = extent[2 * (i % dimensions) + i / dimensions];
        buffer_printf(out, "%c%s", i ? ',' : '[',
                      isfinite(bound) ? spell_double(bound).text : "null");
    }
    buffer_put_string(out, dimensions ? "]" : "null");
}

static void put_json(const struct table_info *table, struct buffer *out) {
    put_member(out, "{\"table\":", table->name[0] ? table->name : "features");
    put_member(out, ",\"layout\":", table->layout);
    buffer_printf(out, ",\"rows\":%" PRIu64, table->rows);
    if (!table->layout) buffer_printf(out, ",\"rejected\":%" PRIu64, table->rejected);
    put_member(out, ",\"geometry\":", table->geometry_type);
    put_member(out, ",\"srs\":", table->srs.id > 0 ? srs_label(&table->srs).text : NULL);
    put_extent_json(table->extent, table->dimensions, out);
    put_member(out, ",\"index\":", table->index);
    if (table->index) tree_put_json(&table->tree, out);
    if (table->curve.bits) {
        buffer_printf(out, ",\"curve\":{\"bits\":%u", table->curve.bits);
        put_extent_json(table->curve.extent, 2, out);
        buffer_put_char(out, '}');
    }
    buffer_put_string(out, ",\"columns\":[");
    for (size_t i = 0; i < table->columns.count; i++) {
        put_member(out, i ? ",{\"name\":" : "{\"name\":", table->columns.items[i].name);
        put_member(out, ",\"type\":", table->columns.items[i].type);
        buffer_put_char(out, '}');
    }
    buffer_put_string(out, "]}");
}

static bool print_info(const struct info *info, const char *name, bool as_json,
                       struct error *error) {
    struct buffer text = {0};
    if (as_json) {
        put_member(&text, "{\"path\":", name);
        buffer_printf(&text, ",\"kind\":\"%s\",\"tables\":[",
                      info->is_stream ? "stream" : "database");
    }
    for (size_t i = 0; i < info->tables.count; i++) {
        if (i) buffer_put_char(&text, as_json ? ',' : '\n');
        (as_json ? put_json : put_text)(&info->tables.items[i], &text);
    }
    if (as_json) buffer_put_string(&text, "]}\n");
    return print_result(&text, error);
}

static bool run(struct settings *settings, struct error *error) {
    struct input input = {0};
    struct info info = {0};
    bool ok = expect_piped_input(settings, "a database or a stream", error) &&
              input_open(&input, settings->operands[0], error) &&
              info_read(&input, settings->table, &settings->job, &info, error) &&
              print_info(&info, input.name, settings->json, error);
    info_release(&info);
    input_close(&input);
    return ok;
}

const struct command INFO_COMMAND = {
    .name = "info",
    .operands = "[DB|STREAM]",
    .summary = "describe a database or a stream",
    .description = "Lists each table with its rows, extent, reference system, index and columns.",
    .examples = "  spx info parcels.gpkg\n"
                "  spx ingest shops.csv | spx info --json",
    .groups = (const struct option_group *const[]){&OPTIONS, &GENERAL_OPTIONS, NULL},
    .most_operands = 1,
    .run = run,
};
