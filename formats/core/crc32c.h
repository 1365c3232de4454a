/* CRC-32C (Castagnoli), the checksum of stream frames. Processors compute it at memory speed. */
#pragma once

#include "formats/core/base.h"

uint32_t crc32c(struct span bytes);

/* The portable twin. */
uint32_t crc32c_plain(struct span bytes);
