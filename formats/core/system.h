/* File descriptors and large memory. What only Linux offers is a hint, and nothing elsewhere. */
#pragma once

#include "formats/core/error.h"

/* These go on after short transfers and signals. `name` is for messages. */
bool file_write(int fd, struct span bytes, const char *name, struct error *error);
bool file_write_at(int fd, struct span bytes, uint64_t offset, const char *name,
                   struct error *error);
bool file_read_at(int fd, void *out, size_t size, uint64_t offset, const char *name,
                  struct error *error);

/* Frees the disk under a range that will not be read again. */
void file_discard(int fd, uint64_t offset, uint64_t size);

/* If `fd` is a pipe, makes it hold more, so that its two ends wake each other less often. */
void pipe_enlarge(int fd);

/* Zeroed memory straight from the system, in huge pages if it grants them; or NULL. Faulting in
 * hundreds of megabytes a small page at a time would cost as much as filling them. */
void *large_alloc(size_t size);
void large_free(void *memory, size_t size);

/* The processors that this process may run on. */
size_t system_processors(void);

/* The memory of the machine, or of this process's control group if that is less. */
uint64_t system_memory(void);
