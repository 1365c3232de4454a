#include "pipeline/tree/survey.h"

#include <stdlib.h>

#include "pipeline/layouts/places.h"
#include "pipeline/layouts/ranges.h"

struct strip {
    SEPARATE struct row_range range;
    struct survey found;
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

struct sighting {
    const struct surveyor *surveyor;
    struct item item;
};

static bool survey_place(void *context, struct place *place, struct error *error) {
    const struct sighting *sighting = context;
    const struct surveyor *surveyor = sighting->surveyor;
    struct survey *found = &surveyor->strips[sighting->item.slot].found;
    found->rows++;
    if (place->kind == PLACE_UNREADABLE)
        return surveyor->survey->passes_unreadable ||
               fail_unreadable(surveyor->layer, surveyor->readers->databases, place, error);
    if (place->kind != PLACE_BOX) return true;
    box_extend(layer_dimensions(surveyor->layer), found->extent, place->box);
    return !surveyor->store ||
           entry_store_add(surveyor->store, sighting->item, place->key, place->box, error);
}

static bool survey_strip(void *context, struct item item, struct error *error) {
    const struct surveyor *surveyor = context;
    struct strip *strip = &surveyor->strips[item.slot];
    strip->found.rows = 0;
    box_clear(LIMIT_DIMENSIONS, strip->found.extent);
    return places_scan(surveyor->layer, &surveyor->readers->databases[item.thread], strip->range,
                       survey_place, &(struct sighting){surveyor, item}, error) &&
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

    free(surveyor.strips);
    return ok;
}
