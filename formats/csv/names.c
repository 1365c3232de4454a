#include "formats/csv/names.h"

#include "formats/core/box.h"
#include "formats/core/text.h"

enum { WORDS_MAX = 96 };
enum role { X, Y, MINIMUM_X, MAXIMUM_X, MINIMUM_Y, MAXIMUM_Y, NO_ROLE };

/* A higher rank hides a lower. */
enum rank { UNNAMED, DOUBTFUL, PREFIXED, PLAIN };

/* In lower case, and with accents taken off. */
static const struct axis_words {
    const char *words;
    enum role role;
    bool geographic;
    bool doubtful; /* they have other meanings: Länge and Breite are also length and width */
} AXIS_WORDS[] = {
    {"lon lng long longitude longitud longitudine longitudo longditude langengrad laengengrad "
     "lengtegraad "
     "laengdegrad lengdegrad pituusaste dlugoscgeograficzna долгота довгота",
     X, true, false},
    {"lat latitude latitud latitudine latitudo lattitude breitengrad breedtegraad breddegrad "
     "leveysaste "
     "szerokoscgeograficzna широта",
     Y, true, false},
    {"lange laenge lengte dlugosc delka hosszusag", X, true, true},
    {"breite breedte szerokosc sirka szelesseg", Y, true, true},
    {"x xcoord xcoordinate coordx easting eastings rechtswert ostwert", X, false, false},
    {"y ycoord ycoordinate coordy northing northings hochwert nordwert", Y, false, false},
    {"east este est ost e", X, false, true},
    {"north norte nord n", Y, false, true},
    {"minx xmin", MINIMUM_X, false, false},
    {"maxx xmax", MAXIMUM_X, false, false},
    {"miny ymin", MINIMUM_Y, false, false},
    {"maxy ymax", MAXIMUM_Y, false, false},
    {"minlon lonmin minlng minlong minlongitude", MINIMUM_X, true, false},
    {"maxlon lonmax maxlng maxlong maxlongitude", MAXIMUM_X, true, false},
    {"minlat latmin minlatitude", MINIMUM_Y, true, false},
    {"maxlat latmax maxlatitude", MAXIMUM_Y, true, false},
};

/* Boxes whose four names share no pattern. */
static const char *const SIDES[][4] = {{"west", "east", "south", "north"},
                                       {"left", "right", "bottom", "top"}};

static const char UNITS[] =
    "deg degree degrees dd dms dec decimal decimaldegrees grad grados gradi degres m meters "
    "metres ft wgs wgs84 84 epsg epsg4326 4326 coord coords coordinate coordinates "
    "koordinate coordenada coordonnee coordinata geografische geographische geograficzna "
    "zemepisna in of";

/* What may follow "latitude" or "longitude" to say which way is positive. */
static const char HEMISPHERES[] = "n e s w north east south west";

/* What makes a column a part of an angle. */
static const char QUALIFIERS[] = "minutes sec seconds dir direction hem hemi hemis hemisphere ref "
                                 "ns ew";

struct meaning {
    enum role role;
    enum rank rank;
    bool geographic;
    uint64_t stem; /* a hash of the other words, which the columns of one location share */
};

/* The ASCII letter under a Latin one with an accent, or '\0'. */
static char base_letter(struct span character) {
    static const char *const ACCENTED[] = {"aäÄàáâãåÅąæÆ", "eéÉèêëęě", "iíìîï", "oöÖóòôõøØ",
                                           "uüÜúùû",       "lłŁ",      "sśŚšŠ", "cçćĆč"};
    for (size_t i = 0; i < COUNT_OF(ACCENTED) && character.size == 2; i++)
        for (const char *at = ACCENTED[i] + 1; *at; at += 2)
            if (memcmp(at, character.data, 2) == 0) return ACCENTED[i][0];
    return '\0';
}

static bool is_cyrillic(struct span character) {
    return character.size == 2 && (uint8_t)character.data[0] >> 1 == 0xd0 >> 1;
}

static void put_lower_cyrillic(struct span character, char out[2]) {
    unsigned letter = ((uint8_t)character.data[0] & 1U) << 6 | ((uint8_t)character.data[1] & 0x3fU);
    if (letter >= 0x10 && letter < 0x30) letter += 0x20;
    out[0] = (char)(0xd0 | letter >> 6);
    out[1] = (char)(0x80 | (letter & 0x3f));
}

/* "stopLat (°N)" becomes "stop lat n". */
static struct span split_words(struct span name, char out[WORDS_MAX]) {
    size_t size = 0;
    for (char previous = ' '; name.size && size + 2 < WORDS_MAX;) {
        size_t step = MAX(utf8_size(name), 1);
        struct span character = {name.data, step};
        name = span_after(name, step);
        if (is_cyrillic(character)) {
            put_lower_cyrillic(character, out + size);
            size += step, previous = character.data[0];
            continue;
        }
        char c = step > 1 ? base_letter(character) : character.data[0];
        if (!is_letter(c) && !is_digit(c)) c = ' ';
        bool hump = is_letter(c) && c != to_lower(c) && is_letter(previous) &&
                    previous == to_lower(previous);
        if (hump) out[size++] = ' ';
        if (c != ' ' || previous != ' ') out[size++] = to_lower(c);
        previous = c;
    }
    return text_trim((struct span){out, size});
}

/* `word` is in lower case, so a search for its bytes rules out most lists quickly. */
static const struct axis_words *axis_named(struct span word) {
    for (size_t i = 0; word.size && i < COUNT_OF(AXIS_WORDS); i++) {
        const char *words = AXIS_WORDS[i].words;
        if (memmem(words, strlen(words), word.data, word.size) && text_among(word, words))
            return &AXIS_WORDS[i];
    }
    return NULL;
}

/* Finds an axis at the end of a word, as in INTPTLAT or lat1, and leaves the rest of the word. */
static const struct axis_words *axis_within(struct span *word) {
    static const char *const ENDINGS[] = {"longitude", "latitude", "long", "lon", "lng", "lat"};
    struct span letters = *word;
    while (letters.size && is_digit(letters.data[letters.size - 1])) letters.size--;
    const struct axis_words *axis = axis_named(letters);
    if (axis && axis->geographic) return *word = span_after(*word, letters.size), axis;

    for (size_t i = 0; i < COUNT_OF(ENDINGS); i++)
        if (text_ends_with(*word, ENDINGS[i]))
            return word->size -= strlen(ENDINGS[i]), axis_named(span_of(ENDINGS[i]));
    return NULL;
}

static int certainty(const struct axis_words *axis) {
    return !axis ? 0 : axis->doubtful ? 1 : axis->geographic ? 3 : 2;
}

static uint64_t hash_word(uint64_t hash, struct span word) {
    for (size_t i = 0; i < word.size; i++) hash = mix64(hash + (uint8_t)word.data[i]);
    return hash;
}

static struct meaning meaning_of(struct span name) {
    char room[WORDS_MAX];
    const struct span words = split_words(name, room);
    const struct axis_words *axis = NULL;
    const char *axis_word = NULL;
    struct span rest = words, word;
    while (text_next_item(&rest, ' ', &word))
        if (certainty(axis_named(word)) > certainty(axis))
            axis = axis_named(word), axis_word = word.data;

    struct meaning meaning = {.role = NO_ROLE};
    int bound = -1;
    bool is_glued = false;
    for (rest = words; text_next_item(&rest, ' ', &word);) {
        bool is_unit =
            text_among(word, UNITS) || (axis && axis->geographic && text_among(word, HEMISPHERES));
        meaning.geographic |= text_among(word, "wgs wgs84 4326 epsg4326");
        if (word.data == axis_word || is_unit) continue;
        if (text_among(word, "min max minimum maximum")) {
            bound = word.data[1] == 'a';
            continue;
        }
        if (!axis && (axis = axis_within(&word))) is_glued = true;
        meaning.stem = hash_word(meaning.stem, word);
    }
    if (!axis) return meaning;
    meaning.role =
        axis->role <= Y && bound >= 0 ? MINIMUM_X + 2 * axis->role + (unsigned)bound : axis->role;
    meaning.rank = axis->doubtful || is_glued ? DOUBTFUL : meaning.stem ? PREFIXED : PLAIN;
    meaning.geographic |= axis->geographic;
    return meaning;
}

struct search {
    struct named_location *found;
    size_t count, capacity;
    enum rank highest[2]; /* of all that are offered, by whether they are geographic */
    bool is_listing;      /* as it is once those are known */
};

static bool is_hidden(const struct search *search, bool geographic, enum rank rank) {
    if (geographic && rank > DOUBTFUL) return rank < search->highest[true];
    return rank < MAX(search->highest[false], search->highest[true]);
}

static void offer(struct search *search, struct named_location location, enum rank rank) {
    search->highest[location.geographic] = MAX(search->highest[location.geographic], rank);
    location.is_doubtful = rank == DOUBTFUL;
    if (search->is_listing && !is_hidden(search, location.geographic, rank) &&
        search->count++ < search->capacity)
        search->found[search->count - 1] = location;
}

static bool is_partner(const struct meaning *lead, const struct meaning *other, size_t part) {
    return other->role == lead->role + part && other->stem == lead->stem &&
           other->rank == lead->rank && other->geographic == lead->geographic;
}

static size_t find_partner(const struct meaning *meanings, size_t count, size_t first, size_t part,
                           size_t from) {
    while (from < count && !is_partner(&meanings[first], &meanings[from], part)) from++;
    return from;
}

/* Offers the location whose first column is `first`, if all its other columns are there; and
 * again, if a second column could be its last. */
static void offer_from(struct search *search, const struct meaning *meanings, size_t count,
                       size_t first) {
    const struct meaning *lead = &meanings[first];
    struct named_location location = {
        .columns = {first}, .count = lead->role == X ? 2 : 4, .geographic = lead->geographic};
    size_t last = location.count - 1;
    for (size_t part = 1; part <= last; part++)
        if ((location.columns[part] = find_partner(meanings, count, first, part, 0)) == count)
            return;
    offer(search, location, lead->rank);
    location.columns[last] = find_partner(meanings, count, first, last, location.columns[last] + 1);
    if (location.columns[last] < count) offer(search, location, lead->rank);
}

static void offer_sides(struct search *search, const struct span *names, size_t count,
                        const char *const sides[4]) {
    struct named_location location = {.count = 4};
    for (size_t side = 0; side < 4; side++) {
        size_t i = 0;
        while (i < count && !text_matches(names[i], sides[side])) i++;
        if (i == count) return;
        location.columns[side] = i;
    }
    offer(search, location, PREFIXED);
}

static void offer_all(struct search *search, const struct span *names,
                      const struct meaning *meanings, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (meanings[i].role == X || meanings[i].role == MINIMUM_X)
            offer_from(search, meanings, count, i);
    for (size_t i = 0; i < COUNT_OF(SIDES); i++) offer_sides(search, names, count, SIDES[i]);
}

size_t names_find_locations(const struct span *names, size_t count, struct named_location *found,
                            size_t capacity) {
    struct meaning meanings[LIMIT_COLUMNS];
    struct search search = {.found = found, .capacity = capacity};
    count = MIN(count, LIMIT_COLUMNS);
    for (size_t i = 0; i < count; i++) meanings[i] = meaning_of(names[i]);
    offer_all(&search, names, meanings, count);
    search.is_listing = true;
    offer_all(&search, names, meanings, count);
    return search.count;
}

static bool qualifies_angle(struct span name) {
    char room[WORDS_MAX];
    struct span words = split_words(name, room), word;
    if (text_among(words, "ns ew") || span_is(words, "n s") || span_is(words, "e w")) return true;

    bool has_angle = false, has_qualifier = false, backward = false, forward = false;
    while (text_next_item(&words, ' ', &word)) {
        has_angle |= certainty(axis_named(word)) == 3;
        has_qualifier |= text_among(word, QUALIFIERS);
        backward |= text_among(word, "s w south west");
        forward |= text_among(word, "n e north east");
    }
    return has_angle && (has_qualifier || (backward && !forward));
}

size_t names_find_qualifier(const struct span *names, size_t count) {
    size_t minutes = count;
    bool has_maximum = false;
    for (size_t i = 0; i < count; i++) {
        if (qualifies_angle(names[i])) return i;
        struct meaning meaning = meaning_of(names[i]);
        if (meaning.geographic && meaning.role == MINIMUM_Y && minutes == count) minutes = i;
        has_maximum |= meaning.role == MAXIMUM_Y;
    }
    return has_maximum ? count : minutes;
}

bool name_is_geographic(struct span name) {
    struct meaning meaning = meaning_of(name);
    return meaning.role != NO_ROLE && meaning.geographic;
}

bool name_is_geometry(struct span name) {
    char room[WORDS_MAX];
    struct span words = split_words(name, room), word;
    while (text_next_item(&words, ' ', &word))
        if (!text_among(word, "geom geometry geometrie geometria wkt ewkt wkb ewkb geojson geo "
                              "json shape the st as text hex"))
            return false;
    return name.size && !text_among(name, "the st as text hex json geo");
}
