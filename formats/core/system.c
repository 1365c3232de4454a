#include "formats/core/system.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "formats/core/decimal.h"

#define HUGE_PAGE (2 * MIB)

bool file_write(int fd, struct span bytes, const char *name, struct error *error) {
    while (bytes.size) {
        ssize_t written = write(fd, bytes.data, bytes.size);
        if (written < 0 && errno == EINTR) continue;
        if (written < 0) return fail_errno(error, "cannot write %s", name);
        bytes = span_after(bytes, (size_t)written);
    }
    return true;
}

bool file_write_at(int fd, struct span bytes, uint64_t offset, const char *name,
                   struct error *error) {
    while (bytes.size) {
        ssize_t written = pwrite(fd, bytes.data, bytes.size, (off_t)offset);
        if (written < 0 && errno == EINTR) continue;
        if (written < 0) return fail_errno(error, "cannot write %s", name);
        bytes = span_after(bytes, (size_t)written);
        offset += (uint64_t)written;
    }
    return true;
}

bool file_read_at(int fd, void *out, size_t size, uint64_t offset, const char *name,
                  struct error *error) {
    for (size_t done = 0; done < size;) {
        ssize_t got = pread(fd, (char *)out + done, size - done, (off_t)(offset + done));
        if (got < 0 && errno == EINTR) continue;
        if (got == 0) errno = ENODATA;
        if (got <= 0) return fail_errno(error, "cannot read %s", name);
        done += (size_t)got;
    }
    return true;
}

void file_discard(int fd, uint64_t offset, uint64_t size) {
#ifdef FALLOC_FL_PUNCH_HOLE
    (void)fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset, (off_t)size);
#else
    (void)fd, (void)offset, (void)size;
#endif
}

void pipe_enlarge(int fd) {
#ifdef F_SETPIPE_SZ
    fcntl(fd, F_SETPIPE_SZ, (int)MIB);
#else
    (void)fd;
#endif
}

static size_t mapped_size(size_t size) {
    return size < HUGE_PAGE ? size + 1 : divide_up(size, HUGE_PAGE) * HUGE_PAGE;
}

static char *map_zeros(size_t size) {
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

void *large_alloc(size_t size) {
    if (size < HUGE_PAGE) return map_zeros(mapped_size(size));

    /* Huge pages start at a multiple of their size: map one too many, and trim both ends. */
    size = mapped_size(size);
    char *memory = map_zeros(size + HUGE_PAGE);
    if (!memory) return NULL;
    size_t lead = (HUGE_PAGE - (uintptr_t)memory % HUGE_PAGE) % HUGE_PAGE;
    if (lead) munmap(memory, lead);
    munmap(memory + lead + size, HUGE_PAGE - lead);
#ifdef MADV_HUGEPAGE
    madvise(memory + lead, size, MADV_HUGEPAGE);
#endif
    return memory + lead;
}

void large_free(void *memory, size_t size) {
    if (memory) munmap(memory, mapped_size(size));
}

size_t system_processors(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return (size_t)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (size_t)online : 1;
}

/* The number in a control group's file; the largest there is if it has none, or says "max". */
static uint64_t read_limit(const char *root, struct span group, const char *name) {
    char path[4096], text[32];
    snprintf(path, sizeof path, "%s%.*s/%s", root, (int)group.size, group.data, name);
    FILE *file = fopen(path, "re");
    if (!file) return UINT64_MAX;
    int64_t limit;
    bool found = fgets(text, sizeof text, file) && parse_integer(text_trim(span_of(text)), &limit);
    fclose(file);
    return found && limit > 0 ? (uint64_t)limit : UINT64_MAX;
}

/* The lowest limit of `group` and of the groups above it. */
static uint64_t lowest_limit(const char *root, struct span group, const char *name) {
    uint64_t lowest = read_limit(root, group, name);
    while (group.size) {
        if (group.data[--group.size] != '/') continue;
        uint64_t limit = read_limit(root, group, name);
        lowest = MIN(lowest, limit);
    }
    return lowest;
}

uint64_t system_memory(void) {
    uint64_t memory = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (!groups) return memory;
    for (char line[2048]; fgets(line, sizeof line, groups);) {
        const char *version_1 = strstr(line, ":memory:");
        uint64_t limit = UINT64_MAX;
        if (strncmp(line, "0::", 3) == 0)
            limit = lowest_limit("/sys/fs/cgroup", text_trim(span_of(line + 3)), "memory.max");
        else if (version_1)
            limit = lowest_limit("/sys/fs/cgroup/memory", text_trim(span_of(version_1 + 8)),
                                 "memory.limit_in_bytes");
        memory = MIN(memory, limit);
    }
    fclose(groups);
    return memory;
}
