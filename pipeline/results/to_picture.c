/* Results as an SVG map. */
#include <stdlib.h>

#include "pipeline/report/canvas.h"
#include "pipeline/results/forms.h"

struct picture {
    struct canvas canvas;
    struct sketch *sketches; /* by slot */
    bool is_crowded;
};

static bool begin_picture(struct results *results, struct error *error) {
    if (results->table->dimensions != 2)
        return fail_usage(error,
                          "a picture needs features in a plane; choose another form with --to");
    struct picture *picture = results->state = calloc(1, sizeof *picture);
    if (!picture || !(picture->sketches =
                          separate_array(conveyor_slots(results->job), sizeof *picture->sketches)))
        return fail_memory(error);
    picture->is_crowded = results->rows > CROWD;
    return canvas_init(
        &picture->canvas,
        svg_view_of(results->extent, srs_unit(&results->table->layer->srs) == UNIT_DEGREES), error);
}

static bool draw(struct results *results, struct item batch, const struct result *result,
                 size_t *held, struct error *error) {
    const struct picture *picture = results->state;
    struct sketch *sketch = &picture->sketches[batch.slot];
    *held = sketch->cells.size;
    return sketch_add(sketch, &picture->canvas, result->geometry, result->values[0].integer,
                      picture->is_crowded, error);
}

static bool deliver_sketch(struct results *results, struct item batch, struct error *error) {
    struct picture *picture = results->state;
    return canvas_take(&picture->canvas, &picture->sketches[batch.slot], INK_FEATURE, error);
}

static bool end_picture(struct results *results, struct error *error) {
    const struct canvas *canvas = &((const struct picture *)results->state)->canvas;
    const struct svg_view *view = &canvas->view;
    struct buffer text = {0};
    buffer_printf(&text,
                  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
                  "viewBox=\"0 0 %d %d\">\n<title>",
                  view->width / SVG_PIXEL, view->height / SVG_PIXEL, view->width, view->height);
    svg_put_text(&text, span_of(results->table->layer->name));
    buffer_printf(&text,
                  "</title>\n<style>%s</style>\n<g fill=\"#0072b2\" fill-opacity=\".25\" "
                  "stroke=\"#0072b2\">\n",
                  CANVAS_STYLE);
    canvas_put(canvas, INK_FEATURE, &text);
    buffer_put_string(&text, "</g>\n</svg>\n");
    bool ok = results_write(results, &text, error);
    buffer_release(&text);
    return ok;
}

static void release_picture(struct results *results) {
    struct picture *picture = results->state;
    for (size_t i = 0; picture->sketches && i < conveyor_slots(results->job); i++)
        sketch_release(&picture->sketches[i]);
    free(picture->sketches);
    canvas_release(&picture->canvas);
}

const struct result_form PICTURE_RESULTS = {"svg",
                                            true,
                                            .begin = begin_picture,
                                            .put = draw,
                                            .deliver = deliver_sketch,
                                            .end = end_picture,
                                            .release = release_picture};
