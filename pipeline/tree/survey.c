#include "pipeline/tree/survey.h"

#include <stdlib.h>

#include "pipeline/layouts/places.h"
#include "pipeline/layouts/ranges.h"

struct strip {
    SEPARATE struct row_range range;
    struct survey found;
    struct place place;
};

struct surveyor {
    const struct readers *readers;
    const struct layer *layer;
    struct entry_store *store;
    struct survey *survey;
    struct row_ranges ranges;
    struct strip *strips; /* by slot */
};

static bool take_strip(void *context, struct item item, bool *ended, struct error *error) {
    struct surveyor *surveyor = context;
    return row_ranges_take(&surveyor->ranges, &surveyor->readers->databases[item.thread],
                           &surveyor->strips[item.slot].range, ended, error);
}

static bool survey_strip(void *context, struct item item, struct error *error) {
    const struct surveyor *surveyor = context;
    const struct layer *layer = surveyor->layer;
    struct strip *strip = &surveyor->strips[item.slot];
    struct place *place = &strip->place;
    struct statement rows = places_prepare(layer, &surveyor->readers->databases[item.thread]);
    size_t dimensions = layer_dimensions(layer);
    bool ok = true;

    box_clear(LIMIT_DIMENSIONS, strip->found.extent);
    statement_bind(&rows, 1, sql_integer(strip->range.first));
    statement_bind(&rows, 2, sql_integer(strip->range.last));
    for (strip->found.rows = 0; ok && statement_next(&rows); strip->found.rows++) {
        ok = place_read_or_fail(layer, &rows, place, error) ||
             (surveyor->survey->passes_unreadable && error->kind == ERROR_DATA);
        if (!ok || place->kind != PLACE_BOX) continue;
        box_extend(dimensions, strip->found.extent, place->box);
        ok = !surveyor->store ||
             entry_store_add(surveyor->store, item, place->key, place->box, error);
    }
    return statement_finish(&rows, error) && ok &&
           (!surveyor->store || entry_store_seal(surveyor->store, item, error));
}

static bool gather_strip(void *context, struct item item, struct error *error) {
    const struct surveyor *surveyor = context;
    const struct survey *found = &surveyor->strips[item.slot].found;
    surveyor->survey->rows += found->rows;
    box_extend(LIMIT_DIMENSIONS, surveyor->survey->extent, found->extent);
    job_progress(
        &surveyor->readers->job,
        (struct progress){"reading rows", item.number, 0, PROGRESS_STEPS, surveyor->survey->rows});
    return !surveyor->store || entry_store_hand_in(surveyor->store, item, error);
}

bool survey_rows(const struct readers *readers, const struct layer *layer,
                 struct entry_store *store, struct survey *survey, struct error *error) {
    size_t slots = conveyor_slots(&readers->job);
    struct surveyor surveyor = {readers,
                                layer,
                                store,
                                survey,
                                row_ranges_of(layer->table, layer->key),
                                separate_array(slots, sizeof(struct strip))};
    struct conveyor strips = {
        .context = &surveyor, .take = take_strip, .work = survey_strip, .deliver = gather_strip};
    if (!surveyor.strips) return fail_memory(error);
    survey->rows = 0;
    box_clear(LIMIT_DIMENSIONS, survey->extent);
    bool ok = conveyor_run(&strips, &readers->job, error);
    for (size_t i = 0; i < slots; i++) place_release(&surveyor.strips[i].place);
    free(surveyor.strips);
    return ok;
}
