#include "pipeline/report/map.h"

#include <stdio.h>
#include <stdlib.h>

#include "pipeline/query/shape_cache.h"
#include "pipeline/query/walk.h"
#include "pipeline/report/canvas.h"
#include "pipeline/report/topics.h"
#include "pipeline/tree/stored.h"

/* More findings of a kind than this are a crowd, and a level with more nodes in view would hide
 * them. */
enum { CROWD_OF_FINDINGS = 1000, MOST_NODES = 2000 };

enum { REMEMBERED_ROWS = 1 << 14, LEGEND_LINE = 26 * SVG_PIXEL, LETTER = 8 * SVG_PIXEL };

#define SHAPE_BYTES (400 * KIB)

/* Okabe and Ito's colours, which people with colour blindness can tell apart. */
static const char *const INK_COLOURS[INK_COUNT] = {"#8d949b", "#cc79a7", "#d55e00", "#009e73",
                                                   "#0072b2", "#e69f00", "#b00020"};
static const char *const LEVEL_COLOURS[] = {"#56b4e9", "#7b61c4", "#8a6d1f", "#2f6b6b"};

/* More findings than this could not all have an outline, and so are not read again. */
enum { MOST_MARKS = 1 << 15 };

/* A finding that has yet to be outlined. */
struct mark {
    int64_t row;
    enum ink ink;
    bool is_crowded;
};

struct map {
    struct sketch sketch;
    struct shape_cache cache;
    struct judge judge;

    const struct report *report;
    struct canvas canvas;
    struct buffer shapes, nodes, flaws;
    size_t depth, lowest_level; /* the levels from the second up to below the first are drawn */
    uint64_t counts[INK_COUNT];
    LIST(struct mark) marks;
    struct mark recent[REMEMBERED_ROWS]; /* as a feature may be in many pairs */
};

/* Around the shape, if that is what was asked about and is the smaller; else all that there is. */
static struct svg_view choose_view(const struct report *report, const double *extent) {
    double box[4], shapes[4];
    bool zooms = true;
    memcpy(box, extent, sizeof box);
    box_clear(2, shapes);
    for (const struct topic *topic = report->topics; topic < report->topics + TOPIC_COUNT;
         topic++) {
        if (topic->is_wanted && topic->kind < TOPIC_PAIRS)
            box_extend(2, shapes, topic->shape.summary.box);
        zooms &= !topic->is_wanted || topic->kind < TOPIC_EXPECT_WITHIN;
    }
    double margin = MAX(shapes[MAX_X] - shapes[MIN_X], shapes[MAX_Y] - shapes[MIN_Y]) / 4;
    for (size_t i = 0; zooms && margin > 0 && box_meets(2, extent, shapes) && i < 4; i++)
        box[i] = i % 2 ? MIN(box[i], shapes[i] + margin) : MAX(box[i], shapes[i] - margin);
    box_extend(2, box, shapes);
    return svg_view_of(box, srs_equals(&report->table.layer->srs, &SRS_OF_WGS84));
}

struct drafting {
    struct map *map;
    bool is_crowded;
    struct sketch *sketches; /* by slot */
    struct draft {
        SEPARATE struct shape shape;
    } * drafts; /* by thread */
};

static bool sketch_feature(void *context, struct item item, const struct feature_cursor *feature,
                           struct error *error) {
    const struct drafting *drafting = context;
    struct shape *shape = &drafting->drafts[item.thread].shape;
    if (!shape_read(shape, &drafting->map->judge, feature, error)) return error->kind == ERROR_DATA;
    return sketch_add(&drafting->sketches[item.slot], &drafting->map->canvas, &shape->geometry,
                      shape->key, drafting->is_crowded, error);
}

static bool take_sketch(void *context, struct item item, struct error *error) {
    const struct drafting *drafting = context;
    return canvas_take(&drafting->map->canvas, &drafting->sketches[item.slot], INK_FEATURE, error);
}

static bool draw_features(struct map *map, const double *extent, bool is_crowded,
                          struct error *error) {
    const struct job *job = &map->report->readers->job;
    const double *view = map->canvas.view.box;
    struct drafting drafting = {map, is_crowded,
                                separate_array(conveyor_slots(job), sizeof(struct sketch)),
                                separate_array(job->threads, sizeof(struct draft))};
    struct feature_walk walk = {.readers = map->report->readers,
                                .table = &map->report->table,
                                .context = &drafting,
                                .visit = sketch_feature,
                                .deliver = take_sketch,
                                .activity = "drawing"};
    if (!box_encloses(2, view, extent)) walk.windows = search_window(view);
    bool ok = ((drafting.sketches && drafting.drafts) || fail_memory(error)) &&
              feature_walk_run(&walk, error);
    for (size_t i = 0; drafting.sketches && i < conveyor_slots(job); i++)
        sketch_release(&drafting.sketches[i]);
    for (size_t i = 0; drafting.drafts && i < job->threads; i++)
        shape_release(&drafting.drafts[i].shape, &map->judge);
    free(drafting.sketches);
    free(drafting.drafts);
    return ok;
}

struct level {
    struct map *map;
    struct rtree_space space;
    size_t count;
};

static bool draw_node(void *context, const struct rtree_entry *cell, struct error *error) {
    struct level *level = context;
    const struct svg_view *view = &level->map->canvas.view;
    double box[BOX_MAX_BOUNDS] = {0};
    (void)error;
    if (++level->count > MOST_NODES) return true;
    rtree_box_values(level->space, cell->box, box);
    struct svg_point low = svg_place(view, (struct point){box[MIN_X], box[MAX_Y]}),
                     high = svg_place(view, (struct point){box[MAX_X], box[MIN_Y]});
    buffer_printf(&level->map->nodes, "M%d %dH%dV%dH%dz", low.x, low.y, high.x, high.y, low.x);
    return true;
}

/* From below the root downward. Gives about how many entries are in view. */
static bool draw_nodes(struct map *map, const struct tree_facts *facts, uint64_t *in_view,
                       struct error *error) {
    const struct rtree_table *index = &map->report->table.layer->index;
    struct stored_tree tree;
    double window[BOX_MAX_BOUNDS];
    memcpy(window, EVERYWHERE, sizeof window);
    memcpy(window, map->canvas.view.box, sizeof map->canvas.view.box);
    bool ok = stored_tree_init(&tree, index, map->report->readers->databases, error);
    for (map->lowest_level = map->depth = facts->depth; ok && map->lowest_level;
         map->lowest_level--) {
        struct level level = {map, index->space, 0};
        size_t before = map->nodes.size, height = map->lowest_level;
        buffer_printf(&map->nodes, "<path stroke=\"%s\" stroke-width=\"%zu.6\" d=\"M0 0",
                      LEVEL_COLOURS[(height - 1) % COUNT_OF(LEVEL_COLOURS)], height / 3);
        ok = rtree_search(&tree.store, window, height, draw_node, &level, error);
        buffer_put_string(&map->nodes, "\"/>\n");
        if (height == 1) *in_view = MIN(*in_view, level.count * facts->capacity);
        if (level.count <= MOST_NODES) continue;
        map->nodes.size = before;
        break;
    }
    stored_tree_release(&tree);
    return ok && buffer_check(&map->nodes, error);
}

static bool draw_shape(struct map *map, const struct geometry_builder *shape, struct error *error) {
    size_t before = map->shapes.size;
    for (int tolerance = 2; tolerance < SVG_SIDE; tolerance *= 4) {
        buffer_printf(&map->shapes, "<path%s d=\"",
                      svg_size(&map->canvas.view, shape->summary.box) < SVG_PIXEL ? " class=\"d\""
                                                                                  : "");
        if (!svg_put_path(&map->canvas.view, buffer_span(&shape->wkb), tolerance, &map->shapes,
                          error))
            return false;
        buffer_put_string(&map->shapes, "\"/>\n");
        if (map->shapes.size <= SHAPE_BYTES) return buffer_check(&map->shapes, error);
        map->shapes.size = before;
    }
    job_warn(&map->report->readers->job, "the shape has too many parts to be drawn");
    return true;
}

struct map *map_new(const struct report *report, const struct layer_verdict *verdict,
                    struct error *error) {
    struct map *map = separate_array(1, sizeof *map);
    if (!map) return (void)fail_memory(error), NULL;
    map->report = report;
    uint64_t in_view = report->features;
    bool ok = canvas_init(&map->canvas, choose_view(report, verdict->extent), error) &&
              shape_cache_init(&map->cache, &report->table, report->readers->databases, &map->judge,
                               8 * MIB, error) &&
              (!report->layer.index.name || !verdict->tree.nodes ||
               draw_nodes(map, &verdict->tree, &in_view, error)) &&
              draw_features(map, verdict->extent, in_view > CROWD, error);
    for (size_t i = 0; ok && i < TOPIC_PAIRS; i++)
        ok = !report->topics[i].is_wanted || draw_shape(map, &report->topics[i].shape, error);
    if (ok) return map;
    map_free(map);
    return NULL;
}

void map_free(struct map *map) {
    if (!map) return;
    shape_cache_release(&map->cache);
    judge_release(&map->judge);
    sketch_release(&map->sketch);
    canvas_release(&map->canvas);
    buffer_release(&map->shapes);
    buffer_release(&map->nodes);
    buffer_release(&map->flaws);
    free(map->marks.items);
    free(map);
}

/* Each ink has its own crowd, so that a rare kind of finding stands out among a common one. */
static bool mark(struct map *map, int64_t row, const double box[4], enum ink ink,
                 struct error *error) {
    struct mark mark = {row, ink, ++map->counts[ink] > CROWD_OF_FINDINGS};
    if (mark.is_crowded &&
        (map->marks.count >= MOST_MARKS || svg_size(&map->canvas.view, box) < SVG_PIXEL)) {
        canvas_dab(&map->canvas,
                   (struct point){(box[MIN_X] + box[MAX_X]) / 2, (box[MIN_Y] + box[MAX_Y]) / 2},
                   ink);
        return true;
    }
    struct mark *last = &map->recent[mix64((uint64_t)row) % REMEMBERED_ROWS];
    if (last->row == row && last->ink >= ink) return true;
    *last = mark;
    return list_push(&map->marks, mark) || fail_memory(error);
}

bool map_draw_marks(struct map *map, struct error *error) {
    for (size_t i = 0; i < map->marks.count; i++) {
        struct mark mark = map->marks.items[i];
        struct shape *shape;
        if (!shape_cache_get(&map->cache, mark.row, NULL, &shape, error) ||
            !sketch_add(&map->sketch, &map->canvas, &shape->geometry, shape->key, mark.is_crowded,
                        error) ||
            !canvas_take(&map->canvas, &map->sketch, mark.ink, error))
            return false;
    }
    map->marks.count = 0;
    return true;
}

static void circle_flaw(struct map *map, struct point place) {
    if (!isfinite(place.x) || !isfinite(place.y) || map->counts[INK_INVALID] >= CROWD_OF_FINDINGS)
        return;
    struct svg_point at = svg_place(&map->canvas.view, place);
    buffer_printf(&map->flaws, "<circle cx=\"%d\" cy=\"%d\" r=\"70\"/>\n", at.x, at.y);
}

bool map_mark(struct map *map, const struct topic *topic, const struct report_row *row,
              struct error *error) {
    if (box_is_empty(row->box)) return true;
    if (topic->kind == TOPIC_VALIDITY) {
        circle_flaw(map, row->invalidity.place);
        return buffer_check(&map->flaws, error) &&
               mark(map, row->rows[0], row->box, INK_INVALID, error);
    }
    return mark(map, row->rows[0], row->box, INK_OUTSIDE + row->relation, error) &&
           (topic->kind != TOPIC_PAIRS ||
            mark(map, row->rows[1], row->box, INK_OUTSIDE + relation_converse(row->relation),
                 error));
}

/* Sets words in lines under the map. */
struct legend {
    struct buffer text;
    int x, y, width;
};

static void add_to_legend(struct legend *legend, const char *colour, bool is_filled,
                          const char *words) {
    int size = 3 * LETTER + (int)strlen(words) * LETTER + LETTER;
    if (legend->x > LETTER && legend->x + size > legend->width)
        legend->x = LETTER, legend->y += LEGEND_LINE;
    buffer_printf(&legend->text,
                  "<rect x=\"%d\" y=\"%d\" width=\"120\" height=\"120\" fill=\"%s\" stroke=\"%s\" "
                  "stroke-width=\"15\"/><text x=\"%d\" y=\"%d\">%s</text>\n",
                  legend->x, legend->y - 115, is_filled ? colour : "none", colour, legend->x + 180,
                  legend->y, words);
    legend->x += size;
}

static struct legend legend_of(const struct map *map) {
    struct legend legend = {
        .x = LETTER, .y = map->canvas.view.height + LEGEND_LINE, .width = map->canvas.view.width};
    for (enum ink ink = 0; ink < INK_COUNT; ink++)
        if (map->canvas.is_used[ink])
            add_to_legend(&legend, INK_COLOURS[ink], true,
                          ink == INK_FEATURE   ? "features"
                          : ink == INK_INVALID ? "invalid"
                                               : RELATION_WORDS[ink - INK_OUTSIDE]);
    if (map->shapes.size) add_to_legend(&legend, "#000", false, "the shape");
    for (size_t level = map->lowest_level; level < map->depth; level++) {
        char words[48];
        snprintf(words, sizeof words, "nodes of level %zu", level);
        add_to_legend(&legend, LEVEL_COLOURS[level % COUNT_OF(LEVEL_COLOURS)], false,
                      level ? words : "leaves");
    }
    const double *box = map->canvas.view.box;
    legend.y += LEGEND_LINE;
    buffer_printf(&legend.text,
                  "<text x=\"%d\" y=\"%d\" opacity=\".7\">x %.7g to %.7g, y %.7g to %.7g</text>\n",
                  LETTER, legend.y, box[MIN_X], box[MAX_X], box[MIN_Y], box[MAX_Y]);
    return legend;
}

static void put_ink(const struct map *map, enum ink ink, struct buffer *out) {
    if (!map->canvas.is_used[ink]) return;
    buffer_printf(out, "<g fill=\"%s\" stroke=\"%s\">\n", INK_COLOURS[ink], INK_COLOURS[ink]);
    canvas_put(&map->canvas, ink, out);
    buffer_put_string(out, "</g>\n");
}

static const char STYLE[] =
    "<style>" CANVAS_STYLE
    "#features{fill-opacity:.22;stroke-width:.6}#findings{fill-opacity:.45;stroke-width:1}"
    "#shape{fill:none;stroke:#000;stroke-width:2}#nodes{fill:none;stroke-opacity:.7}"
    "#findings .l{stroke-width:1.8}#findings .d,#shape .d{stroke-width:5}"
    "#findings .c{stroke-width:2;stroke-linecap:round}"
    "circle{fill:none;stroke:#000;stroke-width:14}text{font:140px sans-serif;fill:#222}</style>\n";

void map_put(const struct map *map, struct buffer *out) {
    const struct svg_view *view = &map->canvas.view;
    struct legend legend = legend_of(map);
    int height = legend.y + LEGEND_LINE / 2;
    buffer_printf(out,
                  MAP_OPENING " xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
                              "viewBox=\"0 0 %d %d\">\n<title>",
                  view->width / SVG_PIXEL, height / SVG_PIXEL, view->width, height);
    svg_put_text(out, span_of(map->report->table.layer->name));
    buffer_printf(out,
                  "</title>\n%s<rect width=\"%d\" height=\"%d\" fill=\"#fff\"/>\n<svg width=\"%d\" "
                  "height=\"%d\">\n<g id=\"features\">\n",
                  STYLE, view->width, height, view->width, view->height);
    put_ink(map, INK_FEATURE, out);
    buffer_put_string(out, "</g>\n<g id=\"nodes\">\n");
    buffer_put_span(out, buffer_span(&map->nodes));
    buffer_put_string(out, "</g>\n<g id=\"findings\">\n");
    put_ink(map, INK_CONTAINS, out); /* first, or it would veil what it contains */
    for (enum ink ink = INK_FEATURE + 1; ink < INK_COUNT; ink++)
        if (ink != INK_CONTAINS) put_ink(map, ink, out);
    buffer_put_span(out, buffer_span(&map->flaws));
    buffer_put_string(out, "</g>\n<g id=\"shape\">\n");
    buffer_put_span(out, buffer_span(&map->shapes));
    buffer_put_string(out, "</g>\n</svg>\n");
    buffer_put_span(out, buffer_span(&legend.text));
    buffer_put_string(out, "</svg>\n");
    out->failed |= legend.text.failed;
    buffer_release(&legend.text);
}
