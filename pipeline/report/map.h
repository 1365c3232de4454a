/* The picture of a report: features, shapes, findings, and the tree's nodes by level. */
#pragma once

#include "pipeline/report/report.h"

#define MAP_OPENING "<svg class=\"spx-report\""

/* Draws all but the findings. NULL on failure. */
struct map *map_new(const struct report *report, const struct layer_verdict *verdict,
                    struct error *error);
void map_free(struct map *map);

/* Marking reads no database, since the threads that find the rows have all the connections.
 * Drawing does, and so waits until they are done. */
bool map_draw_marks(struct map *map, struct error *error);
bool map_mark(struct map *map, const struct topic *topic, const struct report_row *row,
              struct error *error);

/* Appends an svg element, with a legend. Its layers have the ids features, findings, shape and
 * nodes. */
void map_put(const struct map *map, struct buffer *out);
