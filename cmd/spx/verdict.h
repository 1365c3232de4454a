/* A verdict in words, or in JSON. */
#pragma once

#include "pipeline/verify/verify.h"

void verdict_put_text(const struct verdict *verdict, const char *name, struct buffer *out);
void verdict_put_json(const struct verdict *verdict, const char *name, struct buffer *out);

/* "depth 2, 21 nodes, fill 95%"; and the same as members of a JSON object. */
void tree_put_text(const struct tree_facts *tree, struct buffer *out);
void tree_put_json(const struct tree_facts *tree, struct buffer *out);
