#include "formats/core/encoding.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>

#include "formats/core/text.h"

#define STEP (64 * KIB)
#define UTF8_MARK SPAN("\xef\xbb\xbf")

struct decoder {
    enum { UNDECIDED, PASSING, CONVERTING } mode;
    iconv_t converter;
    size_t unit; /* the bytes to pass over when a character cannot be converted */
    bool *guessed;
};

const char *encoding_of(struct span head) {
    if (span_starts_with(head, UTF8_MARK)) return "UTF-8";
    if (span_starts_with(head, SPAN("\xff\xfe\0\0"))) return "UTF-32LE";
    if (span_starts_with(head, SPAN("\0\0\xfe\xff"))) return "UTF-32BE";
    if (span_starts_with(head, SPAN("\xff\xfe"))) return "UTF-16LE";
    if (span_starts_with(head, SPAN("\xfe\xff"))) return "UTF-16BE";

    /* Without a mark, UTF-16 shows as printable ASCII in every other byte, and zeros between. */
    size_t pairs = MIN(head.size / 2, 32), little = 0, big = 0;
    for (size_t i = 0; i < pairs; i++) {
        uint8_t first = (uint8_t)head.data[2 * i], second = (uint8_t)head.data[2 * i + 1];
        if (!first && !second) return NULL;
        little += !second && first >= '\t' && first < 0x7f;
        big += !first && second >= '\t' && second < 0x7f;
    }
    if (pairs < 2 || 2 * MAX(little, big) <= pairs) return NULL;
    return little > big ? "UTF-16LE" : "UTF-16BE";
}

static bool start_converting(struct decoder *decoder, const char *name, struct error *error) {
    decoder->converter = iconv_open("UTF-8", name);
    if ((intptr_t)decoder->converter == -1) {
        if (errno != EINVAL) return fail_errno(error, "cannot convert from %s", name);
        return fail_usage(error, "unknown encoding '%s'; 'iconv -l' lists the names", name);
    }
    decoder->mode = CONVERTING;
    decoder->unit = text_starts_with(span_of(name), "UTF-16")   ? 2
                    : text_starts_with(span_of(name), "UTF-32") ? 4
                                                                : 1;
    return true;
}

/* Windows-1252 text is hardly ever UTF-8 by chance, and UTF-8 is seldom mostly damaged. */
static bool is_mostly_utf8(struct span text) {
    size_t good = 0, bad = 0;
    while ((text = span_after(text, ascii_prefix(text))).size) {
        size_t size = utf8_size(text);
        good += size != 0;
        bad += size == 0;
        text = span_after(text, size ? size : 1);
    }
    return good >= bad;
}

static bool convert(struct decoder *decoder, struct input *below, char *out, size_t capacity,
                    size_t *size, struct error *error) {
    for (*size = 0; *size == 0;) {
        struct span raw;
        if (!input_peek(below, STEP, &raw, error)) return false;

        char *from, *to = out;
        memcpy(&from, &raw.data, sizeof from); /* iconv only reads it, but has no const */
        size_t left = raw.size, room = capacity;
        if (!raw.size) { /* some decoders hold a letter back, in case an accent follows */
            iconv(decoder->converter, NULL, NULL, &to, &room);
            *size = (size_t)(to - out);
            return true;
        }
        iconv(decoder->converter, &from, &left, &to, &room);
        if (left == raw.size && to == out) {
            *to++ = (char)0xff;
            left -= MIN(left, decoder->unit);
        }
        input_skip(below, raw.size - left);
        *size = (size_t)(to - out);
    }
    return true;
}

static bool decoder_fill(void *state, struct input *below, char *out, size_t capacity, size_t *size,
                         struct error *error) {
    struct decoder *decoder = state;
    if (decoder->mode == CONVERTING) return convert(decoder, below, out, capacity, size, error);
    if (!input_read_into(below, out, capacity, size, error)) return false;
    if (decoder->mode == PASSING) return true;

    size_t ascii = ascii_prefix((struct span){out, *size});
    if (ascii == *size) return true;
    struct span evidence;
    if (!input_unread(below, (struct span){out + ascii, *size - ascii}, error) ||
        !input_peek(below, STEP, &evidence, error))
        return false;
    decoder->mode = PASSING;
    if (!is_mostly_utf8(evidence)) {
        if (!start_converting(decoder, "WINDOWS-1252", error)) return false;
        *decoder->guessed = true;
    }
    *size = ascii;
    return ascii || decoder_fill(state, below, out, capacity, size, error);
}

static void decoder_release(void *state) {
    struct decoder *decoder = state;
    if (decoder->mode == CONVERTING) iconv_close(decoder->converter);
    free(decoder);
}

static bool push_decoder(struct input *input, const char *name, bool *guessed,
                         struct error *error) {
    static const struct input_filter FILTER = {decoder_fill, decoder_release};
    struct decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder) return fail_memory(error);
    decoder->guessed = guessed;
    return input_push_filter(input, &FILTER, decoder, error) &&
           (!name || start_converting(decoder, name, error));
}

bool input_decode(struct input *input, const char *name, bool *guessed, struct error *error) {
    struct span head;
    if (!input_peek(input, 64, &head, error)) return false;
    if (!name) name = encoding_of(head);
    bool is_utf8 = name && text_among(span_of(name), "UTF-8 UTF8");
    if (!is_utf8 && !push_decoder(input, name, guessed, error)) return false;

    if (!input_peek(input, UTF8_MARK.size, &head, error)) return false;
    if (span_equals(head, UTF8_MARK)) input_skip(input, head.size);
    return true;
}
