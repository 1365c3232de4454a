#include "pipeline/runtime/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "formats/core/input.h"
#include "formats/core/system.h"

enum { MOST_LINKS = 40 };

static const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool join(char out[PATH_MAX], const char *folder, const char *name) {
    errno = ENAMETOOLONG;
    if (name[0] == '/' || !folder[0]) return snprintf(out, PATH_MAX, "%s", name) < PATH_MAX;
    return snprintf(out, PATH_MAX, "%s/%s", strcmp(folder, "/") == 0 ? "" : folder, name) <
           PATH_MAX;
}

/* Unlike realpath(), this follows a link to a file that does not exist yet. Failure sets errno. */
static bool resolve(struct target *target) {
    char path[PATH_MAX], part[PATH_MAX];
    if (!join(path, "", target->name)) return false;
    for (int links = 0; links < MOST_LINKS; links++) {
        const char *base = base_name(path);
        snprintf(part, sizeof part, "%.*s.", (int)(base - path), path);
        if (!realpath(part, target->folder) || !join(target->path, target->folder, base))
            return false;

        ssize_t size = readlink(target->path, part, sizeof part - 1);
        if (size < 0) return true;
        part[size] = '\0';
        if (!join(path, target->folder, part)) return false;
    }
    errno = ELOOP;
    return false;
}

bool target_find(struct target *target, const char *name, struct error *error) {
    *target = (struct target){.name = name};
    struct stat status;
    if (!name[0]) return fail_usage(error, "the output's name is empty");
    if (stat(name, &status) == 0) {
        if (S_ISDIR(status.st_mode))
            return fail_usage(error, "'%s' is a folder; name a file to write", name);
        target->kind = !S_ISREG(status.st_mode) ? TARGET_DEVICE
                       : status.st_size         ? TARGET_FILE
                                                : TARGET_EMPTY;
    }
    return target->kind == TARGET_DEVICE || resolve(target) ||
           fail_errno(error, "cannot create '%s'", name);
}

bool target_check_distinct(const char *name, const char *const *inputs, size_t count,
                           struct error *error) {
    struct stat output, input;
    if (!name) return true;
    if ((strcmp(name, "-") == 0 ? fstat(STDOUT_FILENO, &output) : stat(name, &output)) != 0 ||
        !S_ISREG(output.st_mode))
        return true;
    for (size_t i = 0; i < count; i++) {
        int result =
            strcmp(inputs[i], "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(inputs[i], &input);
        if (result == 0 && input.st_dev == output.st_dev && input.st_ino == output.st_ino)
            return fail_usage(error, "'%s' is both an input and the output; write to another file",
                              strcmp(name, "-") == 0 ? inputs[i] : name);
    }
    return true;
}

/* Only the superuser may give a file away, so the owner and the group are kept if they can be. */
static bool inherit_permissions(const struct output *output, struct error *error) {
    struct stat old;
    if (stat(output->target.path, &old) != 0) return true;
    bool group_kept = fchown(output->fd, old.st_uid, old.st_gid) == 0 ||
                      fchown(output->fd, (uid_t)-1, old.st_gid) == 0;
    mode_t mode = old.st_mode & 0777;
    if (!group_kept)
        mode = (mode & 0707) | (mode & 07) << 3; /* the new group gets what others had */
    return fchmod(output->fd, mode) == 0 || errno == EPERM || errno == ENOTSUP ||
           fail_errno(error, "cannot set the permissions of '%s'", output->target.name);
}

bool output_open(struct output *output, const char *name, struct error *error) {
    struct target *target = &output->target;
    output->temporary.path[0] = '\0';
    output->syncer = (struct syncer){0};
    output->fd = -1;
    if (!name || strcmp(name, "-") == 0) {
        *target = (struct target){.name = "standard output", .kind = TARGET_DEVICE};
        output->fd = STDOUT_FILENO;
        pipe_enlarge(output->fd);
        return true;
    }
    if (!target_find(target, name, error)) return false;
    if (target->kind == TARGET_DEVICE) {
        output->fd = open(name, O_WRONLY | O_CLOEXEC);
        return output->fd >= 0 || fail_errno(error, "cannot open '%s'", name);
    }
    /* What replaces a file stays private until it has that file's permissions. */
    unsigned mode = target->kind == TARGET_ABSENT ? 0666 : 0600;
    if (!temporary_create(&output->temporary, target->folder, base_name(target->path), mode, error))
        return false;
    output->fd = output->syncer.fd = output->temporary.fd;
    return true;
}

bool output_check_new(const struct output *output, bool replace, struct error *error) {
    return replace || output->target.kind != TARGET_FILE ||
           fail_usage(error, "'%s' exists; replace it with --force", output->target.name);
}

bool output_check_earlier(const struct output *output, const char *const *openings,
                          const char *complaint, struct error *error) {
    if (output->target.kind != TARGET_FILE) return true;
    struct input old;
    struct span head;
    bool ok = input_open(&old, output->target.path, error) && input_peek(&old, KIB, &head, error);
    while (ok && *openings && !span_starts_with(head, span_of(*openings))) openings++;
    input_close(&old);
    return ok &&
           (*openings || fail_usage(error, "'%s' exists, and %s", output->target.name, complaint));
}

/* Failure sets errno. */
static bool move_into_place(const struct output *output, bool replace) {
    const char *from = output->temporary.path, *to = output->target.path;
    if (!replace && output->target.kind == TARGET_ABSENT) {
        /* link() refuses a name that is taken, but not every file system has it. */
        if (link(from, to) == 0) return true;
        if (errno != EPERM && errno != ENOTSUP && errno != ENOSYS) return false;
    }
    /* An empty file, as mktemp makes, may be filled; but by only one of two jobs. */
    struct stat status;
    if (!replace && stat(to, &status) == 0 && status.st_size > 0) return errno = EEXIST, false;
    return rename(from, to) == 0;
}

static bool sync_folder(const struct target *target, struct error *error) {
    int fd = open(target->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0 && errno == EACCES) return true; /* one that may be written to, but not read */
    bool ok = (fd >= 0 && (fsync(fd) == 0 || errno == EINVAL)) ||
              fail_errno(error,
                         "'%s' is complete and in place, but a crash could undo that: cannot "
                         "sync its folder",
                         target->name);
    if (fd >= 0) close(fd);
    return ok;
}

bool output_sync(struct output *output, struct error *error) {
    return inherit_permissions(output, error) &&
           ((syncer_finish(&output->syncer) && fsync(output->fd) == 0) ||
            fail_errno(error, "cannot sync '%s'", output->target.name));
}

bool output_move(struct output *output, bool replace, struct error *error) {
    const char *name = output->target.name;
    if (!move_into_place(output, replace))
        return errno == EEXIST ? fail_usage(error,
                                            "'%s' was created by another program meanwhile; "
                                            "run this again, or replace it with --force",
                                            name)
                               : fail_errno(error, "cannot put '%s' in place", name);
    temporary_release(&output->temporary);
    return sync_folder(&output->target, error);
}

bool output_publish(struct output *output, bool replace, struct error *error) {
    return output->target.kind == TARGET_DEVICE ||
           (output_sync(output, error) && output_move(output, replace, error));
}

void output_release(struct output *output) {
    syncer_finish(&output->syncer);
    if (output->target.kind == TARGET_DEVICE && output->fd > STDERR_FILENO) close(output->fd);
    output->fd = -1;
    temporary_release(&output->temporary);
}
