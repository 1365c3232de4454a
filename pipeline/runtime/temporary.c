#include "pipeline/runtime/temporary.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { MOST_AT_ONCE = 16, RANDOM_LETTERS = 6, STEM_MAX = 200, ATTEMPTS = 100 };

/* Global, because a signal handler has no other way in. */
static _Atomic(const char *) named_files[MOST_AT_ONCE];

static bool replace_name(const char *old, const char *new) {
    for (size_t i = 0; i < MOST_AT_ONCE; i++) {
        const char *expected = old;
        if (atomic_compare_exchange_strong(&named_files[i], &expected, new)) return true;
    }
    return false;
}

void temporary_remove_all(void) {
    for (size_t i = 0; i < MOST_AT_ONCE; i++) {
        const char *path = named_files[i];
        if (path) unlink(path);
    }
}

static void spell_prefix(char prefix[NAME_MAX], const char *stem) {
    snprintf(prefix, NAME_MAX, ".%.*s.spx-", STEM_MAX, stem);
}

void temporary_remove_abandoned(const char *folder, const char *stem) {
    char prefix[NAME_MAX];
    DIR *listing = opendir(folder);
    if (!listing) return;
    spell_prefix(prefix, stem);
    for (const struct dirent *entry; (entry = readdir(listing));) {
        struct span name = span_of(entry->d_name);
        if (name.size != strlen(prefix) + RANDOM_LETTERS ||
            !span_starts_with(name, span_of(prefix)))
            continue;
        int fd = openat(dirfd(listing), name.data, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
        if (fd < 0) continue;
        if (flock(fd, LOCK_EX | LOCK_NB) == 0) unlinkat(dirfd(listing), name.data, 0);
        close(fd);
    }
    closedir(listing);
}

static void pick_letters(char letters[RANDOM_LETTERS]) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t random =
        mix64((uint64_t)now.tv_nsec ^ (uint64_t)now.tv_sec << 30 ^ (uint64_t)getpid() << 40);
    for (int i = 0; i < RANDOM_LETTERS; i++, random /= 26) letters[i] = (char)('a' + random % 26);
}

/* Sets errno to EEXIST if another name should be tried. */
static bool create_locked(struct temporary *temporary, unsigned mode) {
    temporary->fd = open(temporary->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (temporary->fd < 0) return false;

    /* Before the lock, another run may have taken the file for abandoned. */
    struct stat status;
    bool contested = flock(temporary->fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (!contested && fstat(temporary->fd, &status) == 0 && status.st_nlink > 0) return true;
    close(temporary->fd);
    errno = EEXIST;
    return false;
}

bool temporary_create(struct temporary *temporary, const char *folder, const char *stem,
                      unsigned mode, struct error *error) {
    char prefix[NAME_MAX];
    spell_prefix(prefix, stem);
    temporary_remove_abandoned(folder, stem);

    size_t size =
        (size_t)snprintf(temporary->path, PATH_MAX, "%s/%s%0*d", folder, prefix, RANDOM_LETTERS, 0);
    errno = size >= PATH_MAX ? ENAMETOOLONG : replace_name(NULL, temporary->path) ? EEXIST : EMFILE;
    for (int attempt = 0; attempt < ATTEMPTS && errno == EEXIST; attempt++) {
        pick_letters(temporary->path + size - RANDOM_LETTERS);
        if (create_locked(temporary, mode)) return true;
    }
    replace_name(temporary->path, NULL);
    temporary->path[0] = '\0';
    return fail_errno(error, "cannot create a file in '%s'", folder);
}

void temporary_release(struct temporary *temporary) {
    if (!temporary->path[0]) return;
    unlink(temporary->path);
    replace_name(temporary->path, NULL);
    close(temporary->fd);
    temporary->path[0] = '\0';
}

bool temporary_open_nameless(const char *folder, int *fd, struct error *error) {
    struct temporary temporary;
    if (!temporary_create(&temporary, folder, "spill", 0600, error)) return false;
    *fd = fcntl(temporary.fd, F_DUPFD_CLOEXEC, 0);
    bool ok = *fd >= 0 || fail_errno(error, "cannot create a file in '%s'", folder);
    temporary_release(&temporary);
    return ok;
}
