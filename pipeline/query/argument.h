/* Shapes and numbers as the command line gives them. `option` is for messages. */
#pragma once

#include "formats/geometry/builder.h"
#include "pipeline/runtime/job.h"

/* Reads up to `most` numbers between commas, and returns how many; or 0 if that is not all of
 * `text`. */
size_t argument_numbers(struct span text, double *numbers, size_t most);

/* Reads a SHAPE: WKT, GeoJSON, a geopoly vertex array, minx,miny,maxx,maxy, or @FILE holding any of
 * these. The features of a collection count as their union, and an invalid shape is mended. */
bool argument_shape(const char *option, const char *text, const struct job *job,
                    struct geometry_builder *shape, struct error *error);

/* Refuses a shape that says it is in another system than the layer is. */
bool argument_check_srs(const char *option, const struct geometry_builder *shape,
                        const struct srs *srs, struct error *error);
