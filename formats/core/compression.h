/* gzip and zstd: whole inputs, and the single blocks of streams and spill files. */
#pragma once

#include "formats/core/input.h"

/* If the input starts as a gzip or zstd file does, decompresses it from here on. */
bool input_decompress(struct input *input, struct error *error);

/* What one thread keeps from block to block. All zeros is ready for use. */
struct compressor {
    struct ZSTD_CCtx_s *packing;
    struct ZSTD_DCtx_s *unpacking;
};

void compressor_release(struct compressor *compressor);

/* Replaces `out` with `plain` as one zstd frame. Levels below 1 trade size for speed. */
bool compress_block(struct compressor *compressor, struct span plain, int level, struct buffer *out,
                    struct error *error);

/* Replaces `out` with the contents of a zstd frame, which must be exactly `size` bytes. */
bool decompress_block(struct compressor *compressor, struct span frame, size_t size,
                      struct buffer *out, struct error *error);
