#include "formats/csv/location.h"

#include "formats/core/text.h"
#include "formats/csv/names.h"

enum { NAMES_SHOWN = 24, CHOICES_SHOWN = 4 };

struct header {
    const struct span *names;
    const bool *has_geometry;
    size_t count;
};

static void append_names(struct error *error, struct header header) {
    error_append(error, "the columns are ");
    for (size_t i = 0; i < MIN(header.count, NAMES_SHOWN); i++)
        error_append(error, "%s'%.24s'", i ? ", " : "", excerpt(header.names[i]).text);
    if (header.count > NAMES_SHOWN)
        error_append(error, " and %zu more", header.count - NAMES_SHOWN);
}

static bool add_named(struct header header, struct span name, const char *option,
                      struct location *location, struct error *error) {
    size_t found = header.count;
    for (size_t i = header.count; i--;)
        if (text_equals_folded(header.names[i], name)) found = i;
    for (size_t i = header.count; i--;)
        if (span_equals(header.names[i], name)) found = i;
    if (found < header.count) return location->columns[location->count++] = found, true;

    error_set(error, ERROR_USAGE, "%s names '%s', but ", option, excerpt(name).text);
    append_names(error, header);
    return false;
}

static bool find_box(struct header header, struct span list, struct location *location,
                     struct error *error) {
    struct span name;
    location->kind = LOCATION_BOX;
    while (location->count < BOX_MAX_BOUNDS && text_next_item(&list, ',', &name))
        if (!add_named(header, name, "--box", location, error)) return false;
    return (!list.data && location->count % 2 == 0) ||
           fail_usage(error,
                      "--box takes a minimum and a maximum column for each of 1 to %d dimensions",
                      LIMIT_DIMENSIONS);
}

static struct location geometry_in(size_t column) {
    return (struct location){.kind = LOCATION_GEOMETRY, .columns = {column}, .count = 1};
}

static bool find_geometry(struct header header, struct location *location, struct error *error) {
    size_t best = 0, ties = 0;
    int best_score = 0;
    for (size_t i = 0; i < header.count; i++) {
        int score = !header.has_geometry[i] ? 0 : name_is_geometry(header.names[i]) ? 2 : 1;
        if (score > best_score) best = i, best_score = score, ties = 0;
        if (score && score == best_score && ties++ == 1)
            error_set(error, ERROR_DATA,
                      "both '%s' and '%s' hold geometries; choose one with --geometry",
                      excerpt(header.names[best]).text, excerpt(header.names[i]).text);
    }
    if (ties == 1) *location = geometry_in(best);
    return ties < 2;
}

static bool fail_several(struct header header, const struct named_location *found, size_t count,
                         struct error *error) {
    error_set(error, ERROR_DATA, "several sets of columns could be the location; choose");
    for (size_t i = 0; i < MIN(count, CHOICES_SHOWN); i++) {
        error_append(error, "%s %s", i ? " or" : "", found[i].count == 2 ? "--x " : "--box ");
        for (size_t k = 0; k < found[i].count; k++)
            error_append(error, "%s%s",
                         !k                    ? ""
                         : found[i].count == 2 ? " --y "
                                               : ",",
                         excerpt(header.names[found[i].columns[k]]).text);
    }
    return false;
}

/* Whole degrees, or degrees without their sign, would put a row in the wrong place. */
static bool check_whole_angles(struct header header, const struct named_location *found,
                               struct error *error) {
    size_t qualifier = found->geographic && found->count == 2
                           ? names_find_qualifier(header.names, header.count)
                           : header.count;
    if (qualifier == header.count) return true;
    struct excerpt x = excerpt(header.names[found->columns[0]]),
                   y = excerpt(header.names[found->columns[1]]);
    return fail_data(error,
                     "'%s' suggests that the coordinates lack their sign or their minutes; if "
                     "they are whole, and positive to the east and north, give --x '%s' --y '%s'",
                     excerpt(header.names[qualifier]).text, x.text, y.text);
}

static bool find_unasked(struct header header, struct location *location, struct error *error) {
    if (!find_geometry(header, location, error)) return false;
    if (location->kind != LOCATION_NONE) return true;

    struct named_location found[CHOICES_SHOWN];
    size_t count = names_find_locations(header.names, header.count, found, CHOICES_SHOWN);
    if (count > 1) return fail_several(header, found, count, error);
    if (count == 1) {
        *location = (struct location){.kind = found->count == 2 ? LOCATION_POINT : LOCATION_BOX,
                                      .count = found->count,
                                      .is_doubtful = found->is_doubtful};
        memcpy(location->columns, found->columns, sizeof found->columns);
        return check_whole_angles(header, found, error);
    }
    /* Its first cells may be blank, or bad rows that deserve their own message. */
    for (size_t i = 0; i < header.count; i++) {
        if (!name_is_geometry(header.names[i])) continue;
        *location = geometry_in(i);
        return true;
    }
    error_set(error, ERROR_DATA,
              "found no coordinates: name them with --x and --y, --geometry or --box, or give "
              "--no-geometry; ");
    append_names(error, header);
    return false;
}

static bool find_columns(const struct location_request *request, struct header header,
                         struct location *location, struct error *error) {
    if (request->box) return find_box(header, span_of(request->box), location, error);
    if (request->geometry) {
        location->kind = LOCATION_GEOMETRY;
        return add_named(header, span_of(request->geometry), "--geometry", location, error);
    }
    if (!request->x) return request->no_geometry || find_unasked(header, location, error);
    location->kind = LOCATION_POINT;
    return add_named(header, span_of(request->x), "--x", location, error) &&
           add_named(header, span_of(request->y), "--y", location, error);
}

bool location_find(const struct location_request *request, const struct span *names,
                   const bool *has_geometry, size_t count, struct location *location,
                   struct error *error) {
    struct header header = {names, has_geometry, count};
    *location = (struct location){0};
    if (!find_columns(request, header, location, error)) return false;
    if (request->z && location->kind != LOCATION_POINT)
        return fail_usage(error, "--z goes with --x and --y");
    if (request->z && !add_named(header, span_of(request->z), "--z", location, error)) return false;

    size_t planar = location->kind == LOCATION_POINT                         ? 2
                    : location->kind == LOCATION_BOX && location->count >= 4 ? 4
                                                                             : 0;
    location->geographic = planar != 0;
    for (size_t i = 0; i < planar; i++)
        location->geographic &= name_is_geographic(names[location->columns[i]]);
    return true;
}
