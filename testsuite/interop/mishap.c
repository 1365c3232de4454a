/* Preloaded into spx, this makes one call go wrong. mishaps.py builds and drives it.
 *
 *   MISHAP     which calls are counted, and what befalls the chosen one: a name in KINDS
 *   MISHAP_AT  the number of that call, from 1; with 0 the count is printed at exit instead
 *
 * A sync that is not chosen does nothing: no test cuts the power, and the disk would set the pace.
 */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum call { OWN_MEMORY = 1, SQLITE_MEMORY = 2, WRITE = 4, SYNC = 8, NAME = 16 };

static const struct kind {
    const char *name;
    unsigned calls;
    int error, signal_number;
    bool lasts; /* for all the later calls too */
} KINDS[] = {
    {"memory", OWN_MEMORY, ENOMEM, 0, false},
    {"sqlite-memory", SQLITE_MEMORY, ENOMEM, 0, false},
    {"write", WRITE, EIO, 0, false},
    {"full-disk", WRITE, ENOSPC, 0, true},
    {"sync", SYNC, EIO, 0, false},
    {"name", NAME, EIO, 0, false},
    {"kill", WRITE | SYNC | NAME, 0, SIGKILL, false},
    {"terminate", WRITE | SYNC | NAME, 0, SIGTERM, false},
};

static const struct kind *kind;
static long chosen;
static atomic_long count;
static atomic_bool has_stopped;

static void stop(void *unused) {
    (void)unused;
    if (kind && !chosen) fprintf(stderr, "calls: %ld\n", (long)count);
    has_stopped = true;
}

/* What it is given runs first at exit, before gcov, which does not survive a failed allocation. */
int __cxa_thread_atexit_impl(void (*)(void *), void *, void *); /* NOLINT: the C library's */

__attribute__((constructor)) static void start(void) {
    __cxa_thread_atexit_impl(stop, NULL, &chosen);
    const char *name = getenv("MISHAP"), *at = getenv("MISHAP_AT");
    chosen = at ? strtol(at, NULL, 10) : 0;
    for (size_t i = 0; name && i < sizeof KINDS / sizeof *KINDS; i++)
        if (strcmp(name, KINDS[i].name) == 0) kind = &KINDS[i];
}

static bool fails(enum call call) {
    if (!kind || has_stopped || !(kind->calls & call)) return false;
    long number = ++count;
    if (!chosen || number < chosen || (number > chosen && !kind->lasts)) return false;
    if (kind->signal_number) return raise(kind->signal_number), false;
    errno = kind->error;
    return true;
}

/* The libraries other than SQLite ask for little, and so count with spx. */
static bool lacks_memory(void *caller) {
    struct dl_find_object found, sqlite;
    static void *_Atomic in_sqlite;
    if (!kind || !(kind->calls & (OWN_MEMORY | SQLITE_MEMORY))) return false;
    if (!in_sqlite) in_sqlite = dlsym(RTLD_DEFAULT, "sqlite3_malloc");
    bool is_sqlite = _dl_find_object(caller, &found) == 0 &&
                     _dl_find_object(in_sqlite, &sqlite) == 0 &&
                     found.dlfo_link_map == sqlite.dlfo_link_map;
    return fails(is_sqlite ? SQLITE_MEMORY : OWN_MEMORY);
}

#define LACKS_MEMORY() lacks_memory(__builtin_return_address(0))

/* NOLINTBEGIN: the names, of parameters too, are the C library's. */
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t),
    *__libc_memalign(size_t, size_t);

void *malloc(size_t size) {
    return LACKS_MEMORY() ? NULL : __libc_malloc(size);
}

void *calloc(size_t items, size_t size) {
    return LACKS_MEMORY() ? NULL : __libc_calloc(items, size);
}

void *realloc(void *old, size_t size) {
    return LACKS_MEMORY() ? NULL : __libc_realloc(old, size);
}

void *aligned_alloc(size_t alignment, size_t size) {
    return LACKS_MEMORY() ? NULL : __libc_memalign(alignment, size);
}

void *mmap(void *place, size_t size, int access, int flags, int fd, off_t offset) {
    return LACKS_MEMORY() ? MAP_FAILED
                          : (void *)syscall(SYS_mmap, place, size, access, flags, fd, offset);
}

ssize_t write(int fd, const void *data, size_t size) {
    return fd != STDERR_FILENO && fails(WRITE) ? -1 : syscall(SYS_write, fd, data, size);
}

ssize_t pwrite(int fd, const void *data, size_t size, off_t offset) {
    return fails(WRITE) ? -1 : syscall(SYS_pwrite64, fd, data, size, offset);
}

int ftruncate(int fd, off_t size) {
    return fails(WRITE) ? -1 : (int)syscall(SYS_ftruncate, fd, size);
}

int fsync(int fd) {
    (void)fd;
    return fails(SYNC) ? -1 : 0;
}

int rename(const char *from, const char *to) {
    return fails(NAME) ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int link(const char *from, const char *to) {
    return fails(NAME) ? -1 : linkat(AT_FDCWD, from, AT_FDCWD, to, 0);
}

int unlink(const char *path) {
    return fails(NAME) ? -1 : unlinkat(AT_FDCWD, path, 0);
}

#define ALIAS(name, original) extern __typeof__(original) name __attribute__((alias(#original)))
ALIAS(mmap64, mmap);
ALIAS(pwrite64, pwrite);
ALIAS(ftruncate64, ftruncate);
ALIAS(fdatasync, fsync);
/* NOLINTEND */
