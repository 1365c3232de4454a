/* The forms of a report's file. Adding one is a row in FORMS. */
#include <inttypes.h>

#include "formats/csv/records.h"
#include "formats/geojson/json.h"
#include "formats/svg/svg.h"
#include "pipeline/report/map.h"
#include "pipeline/report/topics.h"

#define JSON_OPENING "{\"table\":"
#define HTML_OPENING "<!DOCTYPE html>\n<html class=\"spx-report\""

/* A page with more rows than this of each topic would be no use to read. */
enum { MOST_HTML_ROWS = 1000 };

/* The cells of a row, in the order of its topic's columns. */
struct cells {
    struct cell {
        struct spelling number;
        const char *text; /* or NULL */
    } items[4];
    size_t count;
};

static struct cells cells_of(const struct topic *topic, const struct report_row *row) {
    struct cells cells = {{{.number = spell_integer(row->keys[0])}}, 1};
    if (topic->kind == TOPIC_PAIRS) cells.items[cells.count++].number = spell_integer(row->keys[1]);
    cells.items[cells.count++].text =
        topic->kind == TOPIC_VALIDITY ? row->invalidity.reason : RELATION_WORDS[row->relation];
    if (topic->kind != TOPIC_VALIDITY) return cells;
    if (isfinite(row->invalidity.place.x) && isfinite(row->invalidity.place.y)) {
        cells.items[2].number = spell_double(row->invalidity.place.x);
        cells.items[3].number = spell_double(row->invalidity.place.y);
    }
    cells.count = 4;
    return cells;
}

static struct span cell_text(const struct cell *cell) {
    return cell->text ? span_of(cell->text) : spelling_span(&cell->number);
}

static void begin_csv(struct report *report, const struct topic *topic) {
    buffer_printf(&report->text, "%s\n", TOPIC_WORDS[topic->kind].columns);
}

static void put_csv(struct report *report, const struct topic *topic,
                    const struct report_row *row) {
    struct cells cells = cells_of(topic, row);
    for (size_t i = 0; i < cells.count; i++) {
        csv_put_cell(&report->text, cell_text(&cells.items[i]));
        buffer_put_char(&report->text, i + 1 < cells.count ? ',' : '\n');
    }
}

static void begin_json(struct report *report) {
    buffer_put_string(&report->text, JSON_OPENING);
    json_put_string(&report->text, span_of(report->table.layer->name));
    buffer_printf(&report->text, ",\"features\":%" PRIu64, report->features);
}

static void begin_json_topic(struct report *report, const struct topic *topic) {
    buffer_printf(&report->text, ",\n\"%s\":{\"rows\":[", TOPIC_WORDS[topic->kind].member);
}

static void put_json(struct report *report, const struct topic *topic,
                     const struct report_row *row) {
    struct cells cells = cells_of(topic, row);
    struct span columns = span_of(TOPIC_WORDS[topic->kind].columns), name;
    struct buffer *out = &report->text;
    buffer_put_string(out, topic->row_count > 1 ? ",\n" : "\n");
    for (const struct cell *cell = cells.items; text_next_item(&columns, ',', &name); cell++) {
        buffer_put_char(out, cell == cells.items ? '{' : ',');
        json_put_string(out, name);
        buffer_put_char(out, ':');
        if (cell->text)
            json_put_string(out, cell_text(cell));
        else
            buffer_put_span(out, cell->number.size ? cell_text(cell) : SPAN("null"));
    }
    buffer_put_char(out, '}');
}

static void end_json_topic(struct report *report, const struct topic *topic) {
    buffer_put_string(&report->text, "],\n");
    topic_put_counts(report, topic, &report->text);
    buffer_put_char(&report->text, '}');
}

static void end_json(struct report *report, struct span summary) {
    (void)summary;
    buffer_put_string(&report->text, "}\n");
}

static void end_svg(struct report *report, struct span summary) {
    (void)summary;
    map_put(report->map, &report->text);
}

static void begin_html_topic(struct report *report, const struct topic *topic) {
    buffer_printf(&report->text, "<section>\n<h2>%s</h2>\n", TOPIC_WORDS[topic->kind].title);
}

static void begin_html_table(struct report *report, const struct topic *topic) {
    buffer_put_string(&report->text, "<div><table>\n<tr>");
    for (struct span columns = span_of(TOPIC_WORDS[topic->kind].columns), name;
         text_next_item(&columns, ',', &name);)
        buffer_printf(&report->text, "<th>%.*s</th>", (int)name.size, name.data);
    buffer_put_string(&report->text, "</tr>\n");
}

static void put_html(struct report *report, const struct topic *topic,
                     const struct report_row *row) {
    if (topic->row_count > MOST_HTML_ROWS) return;
    if (topic->row_count == 1) begin_html_table(report, topic);
    struct cells cells = cells_of(topic, row);
    for (size_t i = 0; i < cells.count; i++) {
        buffer_put_string(&report->text, i ? "</td><td>" : "<tr><td>");
        svg_put_text(&report->text, cell_text(&cells.items[i]));
    }
    buffer_put_string(&report->text, "</td></tr>\n");
}

static void end_html_topic(struct report *report, const struct topic *topic) {
    buffer_put_string(&report->text, topic->row_count ? "</table></div>\n" : "<p>None.</p>\n");
    if (topic->row_count > MOST_HTML_ROWS)
        buffer_printf(&report->text,
                      "<p>And %" PRIu64 " more. A .csv or a .json report lists them all.</p>\n",
                      topic->row_count - MOST_HTML_ROWS);
    buffer_put_string(&report->text, "</section>\n");
}

/* The page is well-formed XML too, so that any parser can take it apart. */
static const char HTML_HEAD[] = HTML_OPENING
    " lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; style-src 'unsafe-inline'\"/>\n"
    "<meta name=\"viewport\" content=\"width=device-width\"/>\n<style>"
    "body{font:15px/1.4 sans-serif;color:#222;max-width:1000px;margin:1em auto;padding:0 1em}"
    "h1{overflow-wrap:anywhere}h2{font-size:1.1em}label{margin-right:1em}"
    "pre{background:#f3f4f5;padding:.8em;white-space:pre-wrap}"
    "body>svg{display:block;max-width:100%;height:auto;margin-top:.5em;outline:1px solid #ddd}"
    "section{display:inline-block;vertical-align:top;max-width:100%;margin-right:3em}"
    "section div{max-height:24em;overflow:auto}table{border-collapse:collapse;width:100%}"
    "td,th{text-align:left;padding:.1em 2em .1em 0;border-bottom:1px solid #e5e5e5}"
    "th{position:sticky;top:0;background:#fff}"
    "#show-features:not(:checked)~svg #features,#show-findings:not(:checked)~svg #findings,"
    "#show-nodes:not(:checked)~svg #nodes{display:none}</style>\n";

/* The tables are in the text by now, and go last. */
static void end_html(struct report *report, struct span summary) {
    static const char *const LAYERS[] = {"features", "findings", "nodes"};
    struct span name = span_of(report->table.layer->name);
    struct buffer tables = report->text, *out = &report->text;
    *out = (struct buffer){.failed = tables.failed};
    buffer_printf(out, "%s<title>", HTML_HEAD);
    svg_put_text(out, name);
    buffer_put_string(out, "</title>\n</head>\n<body>\n<h1>");
    svg_put_text(out, name);
    buffer_put_string(out, "</h1>\n<pre>");
    svg_put_text(out, summary);
    buffer_put_string(out, "</pre>\n");
    for (size_t i = 0; i < COUNT_OF(LAYERS); i++)
        buffer_printf(out,
                      "<input type=\"checkbox\" id=\"show-%s\" checked=\"\"/>"
                      "<label for=\"show-%s\">%s</label>\n",
                      LAYERS[i], LAYERS[i], LAYERS[i]);
    map_put(report->map, out);
    buffer_put_span(out, buffer_span(&tables));
    buffer_put_string(out, "</body>\n</html>\n");
    buffer_release(&tables);
}

static const struct report_form FORMS[] = {
    {"csv -",
     {RELATION_COLUMNS "\n", PAIR_COLUMNS "\n", VALIDITY_COLUMNS "\n"},
     .has_one_topic = true,
     .begin_topic = begin_csv,
     .put_row = put_csv},
    {"json",
     {JSON_OPENING},
     .begin = begin_json,
     .begin_topic = begin_json_topic,
     .put_row = put_json,
     .end_topic = end_json_topic,
     .end = end_json},
    {"svg", {MAP_OPENING}, .has_map = true, .end = end_svg},
    {"html htm",
     {HTML_OPENING},
     .has_map = true,
     .begin_topic = begin_html_topic,
     .put_row = put_html,
     .end_topic = end_html_topic,
     .end = end_html},
};

const struct report_form *report_form_of(const char *path) {
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; i < COUNT_OF(FORMS) && (dot || strcmp(path, "-") == 0); i++)
        if (text_among(span_of(dot ? dot + 1 : path), FORMS[i].endings)) return &FORMS[i];
    return NULL;
}
