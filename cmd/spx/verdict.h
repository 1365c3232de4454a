/* A verdict in words, or in JSON. */
#pragma once

#include "pipeline/report/report.h"

void verdict_put_text(const struct verdict *verdict, const struct report *report, const char *name,
                      struct buffer *out);
void verdict_put_json(const struct verdict *verdict, const struct report *report, const char *name,
                      struct buffer *out);

/* Completes a verdict with its report, publishes that, and gives the two in words. */
bool verdict_report(struct verdict *verdict, struct report *report, struct readers *readers,
                    const char *name, struct buffer *summary, struct error *error);

/* "depth 2, 21 nodes, fill 95%"; and the same as members of a JSON object. */
void tree_put_text(const struct tree_facts *tree, struct buffer *out);
void tree_put_json(const struct tree_facts *tree, struct buffer *out);
