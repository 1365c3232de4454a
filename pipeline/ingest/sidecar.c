#include "pipeline/ingest/sidecar.h"

#include <unistd.h>

#include "formats/core/encoding.h"
#include "formats/core/text.h"
#include "formats/geometry/proj.h"

#define PRJ_MAX (64 * KIB)

static bool is_pipe(const char *path) {
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdin") == 0 ||
           text_starts_with(span_of(path), "/dev/fd/") ||
           text_starts_with(span_of(path), "/proc/self/fd/");
}

static const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* Takes off the last ending, and those before it that name a format: a.2024.csv.gz leaves a.2024 */
static struct span without_endings(const char *path) {
    struct span stem = span_of(path);
    const char *name = base_name(path);
    bool any_will_do = true;
    for (const char *dot = span_end(stem); --dot > name;) {
        if (*dot != '.') continue;
        struct span ending = span_between(dot + 1, span_end(stem));
        if (!any_will_do &&
            !text_among(ending, "csv tsv txt json geo geojson geojsonl wkt wkb gpkg"))
            break;
        any_will_do = text_among(ending, "gz zst zstd");
        stem = span_between(path, dot);
    }
    return stem;
}

const char *path_table_name(const char *path, struct pool *pool) {
    struct span name = span_between(base_name(path), span_end(without_endings(path)));
    return is_pipe(path) || utf8_prefix(name) < name.size ? "" : pool_copy(pool, name);
}

static bool read_prj(const char *path, struct pool *pool, struct srs *srs, struct error *error) {
    struct input input;
    struct span wkt;
    bool guessed;
    bool ok = input_open(&input, path, error) && input_decode(&input, NULL, &guessed, error) &&
              input_peek(&input, PRJ_MAX, &wkt, error);
    if (ok && !proj_srs_of_wkt(pool_copy(pool, text_trim(wkt)), pool, srs, error)) {
        if (error->kind == ERROR_DATA) error_append(error, "; overrule it with --srs");
        ok = fail_at(error, "%s", path);
    }
    input_close(&input);
    return ok;
}

bool path_read_prj(const char *path, struct pool *pool, struct srs *srs, struct error *error) {
    static const char *const ENDINGS[] = {"prj", "PRJ"};
    struct span stem = without_endings(path);
    for (size_t i = 0; i < COUNT_OF(ENDINGS) && !is_pipe(path); i++) {
        const char *prj = pool_printf(pool, "%.*s.%s", (int)stem.size, stem.data, ENDINGS[i]);
        if (access(prj, F_OK) == 0) return read_prj(prj, pool, srs, error);
    }
    return pool_check(pool, error);
}
