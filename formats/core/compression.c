#include "formats/core/compression.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "formats/core/limits.h"

#define STEP (128 * KIB)
#define GZIP_MAGIC SPAN("\x1f\x8b\x08")

static bool fail_cut(const struct input *input, const char *format, struct error *error) {
    return fail_data(error, "%s: the %s data ends early; the file was cut short", input->name,
                     format);
}

struct gzip {
    z_stream stream;
    bool between_members;
};

static bool gzip_fill(void *state, struct input *below, char *out, size_t capacity, size_t *size,
                      struct error *error) {
    struct gzip *gzip = state;
    z_stream *stream = &gzip->stream;
    for (*size = 0; *size == 0;) {
        struct span packed;
        if (!input_peek(below, STEP, &packed, error)) return false;
        if (gzip->between_members) {
            if (!packed.size) return true;
            if (packed.data[0] == 0) { /* tapes and tar pad with zeros, and gzip ignores them */
                input_skip(below, 1);
                continue;
            }
            inflateReset(stream);
        }
        stream->next_in = (const Bytef *)packed.data;
        stream->avail_in = (uInt)packed.size;
        stream->next_out = (Bytef *)out;
        stream->avail_out = (uInt)MIN(capacity, (size_t)UINT32_MAX);
        int status = inflate(stream, Z_NO_FLUSH);
        if (status == Z_MEM_ERROR) return fail_memory(error);
        if (status == Z_BUF_ERROR) return fail_cut(below, "gzip", error);
        if (status != Z_OK && status != Z_STREAM_END)
            return fail_data(error, "%s: the gzip data is damaged (%s)", below->name,
                             stream->msg ? stream->msg : "no reason given");
        gzip->between_members = status == Z_STREAM_END;
        input_skip(below, packed.size - stream->avail_in);
        *size = (size_t)((char *)stream->next_out - out);
    }
    return true;
}

static void gzip_release(void *state) {
    inflateEnd(&((struct gzip *)state)->stream);
    free(state);
}

static bool push_gzip(struct input *input, struct error *error) {
    static const struct input_filter FILTER = {gzip_fill, gzip_release};
    struct gzip *gzip = calloc(1, sizeof *gzip);
    if (!gzip || inflateInit2(&gzip->stream, 16 + MAX_WBITS) != Z_OK) {
        free(gzip);
        return fail_memory(error);
    }
    return input_push_filter(input, &FILTER, gzip, error);
}

struct zstd {
    ZSTD_DCtx *context;
    bool between_frames;
};

static bool fail_zstd(size_t code, struct error *error) {
    switch (ZSTD_getErrorCode(code)) {
    case ZSTD_error_memory_allocation:
        return fail_memory(error);
    case ZSTD_error_frameParameter_windowTooLarge:
        return fail_data(error,
                         "the zstd window is over the limit of %d MiB; pipe the file in "
                         "through 'zstd -dc --long=31'",
                         1 << (LIMIT_ZSTD_WINDOW_LOG - 20));
    default:
        return fail_data(error, "the zstd data is damaged (%s)", ZSTD_getErrorName(code));
    }
}

static bool zstd_fill(void *state, struct input *below, char *out, size_t capacity, size_t *size,
                      struct error *error) {
    struct zstd *zstd = state;
    for (*size = 0; *size == 0;) {
        struct span packed;
        if (!input_peek(below, STEP, &packed, error)) return false;
        if (!packed.size && zstd->between_frames) return true;

        ZSTD_inBuffer from = {packed.data, packed.size, 0};
        ZSTD_outBuffer to = {out, capacity, 0};
        size_t status = ZSTD_decompressStream(zstd->context, &to, &from);
        if (ZSTD_isError(status))
            return fail_zstd(status, error) || fail_at(error, "%s", below->name);
        if (!packed.size && !to.pos) return fail_cut(below, "zstd", error);
        zstd->between_frames = status == 0;
        input_skip(below, from.pos);
        *size = to.pos;
    }
    return true;
}

static void zstd_release(void *state) {
    ZSTD_freeDCtx(((struct zstd *)state)->context);
    free(state);
}

static bool push_zstd(struct input *input, struct error *error) {
    static const struct input_filter FILTER = {zstd_fill, zstd_release};
    struct zstd *zstd = calloc(1, sizeof *zstd);
    if (!zstd || !(zstd->context = ZSTD_createDCtx())) {
        free(zstd);
        return fail_memory(error);
    }
    ZSTD_DCtx_setParameter(zstd->context, ZSTD_d_windowLogMax, LIMIT_ZSTD_WINDOW_LOG);
    return input_push_filter(input, &FILTER, zstd, error);
}

bool input_decompress(struct input *input, struct error *error) {
    struct span head;
    if (!input_peek(input, 4, &head, error)) return false;
    if (span_starts_with(head, GZIP_MAGIC)) return push_gzip(input, error);

    uint32_t magic = head.size == 4 ? load_le32(head.data) : 0;
    bool skippable = (magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START;
    return magic == ZSTD_MAGICNUMBER || skippable ? push_zstd(input, error) : true;
}

void compressor_release(struct compressor *compressor) {
    ZSTD_freeCCtx(compressor->packing);
    ZSTD_freeDCtx(compressor->unpacking);
    *compressor = (struct compressor){0};
}

bool compress_block(struct compressor *compressor, struct span plain, int level, struct buffer *out,
                    struct error *error) {
    if (!compressor->packing) compressor->packing = ZSTD_createCCtx();
    if (!compressor->packing || !buffer_resize(out, ZSTD_compressBound(plain.size)))
        return fail_memory(error);
    size_t size =
        ZSTD_compressCCtx(compressor->packing, out->data, out->size, plain.data, plain.size, level);
    if (ZSTD_isError(size)) return fail_zstd(size, error);
    out->size = size;
    return true;
}

bool decompress_block(struct compressor *compressor, struct span frame, size_t size,
                      struct buffer *out, struct error *error) {
    if (ZSTD_getFrameContentSize(frame.data, frame.size) != size)
        return fail_data(error, "the zstd data is not of the size stated");
    if (!compressor->unpacking) compressor->unpacking = ZSTD_createDCtx();
    if (!compressor->unpacking || !buffer_resize(out, size)) return fail_memory(error);
    size_t got =
        ZSTD_decompressDCtx(compressor->unpacking, out->data, size, frame.data, frame.size);
    return !ZSTD_isError(got) || fail_zstd(got, error);
}
