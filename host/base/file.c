#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static void close_file(void *resource) {
    const file *f = resource;
    if (f->descriptor >= 0) close(f->descriptor);
}

file *file_adopt(arena *memory, int descriptor, const char *name) {
    file *f = NEW(memory, file, 1);
    *f = (file){descriptor, arena_printf(memory, "%s", name)};
    arena_defer(memory, close_file, f);
    return f;
}

file *file_open(arena *memory, const char *path, int flags) {
    file *f = file_adopt(memory, -1, path);
    f->descriptor = open(path, flags | O_CLOEXEC, 0666);
    bool reading = (flags & O_ACCMODE) == O_RDONLY;
    if (f->descriptor < 0 && reading) bad_input("cannot read %s: %s", path, strerror(errno));
    if (f->descriptor < 0) fail_errno("cannot write %s", path);
    struct stat about;
    if (fstat(f->descriptor, &about) == 0 && S_ISDIR(about.st_mode))
        bad_input("cannot read %s: it is a folder", path);
    return f;
}

bool file_exists(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && !S_ISDIR(about.st_mode);
}

bool file_is_same(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

size_t file_read(const file *from, void *bytes, size_t size) {
    size_t done = 0;
    while (done < size) {
        ssize_t got = read(from->descriptor, (char *)bytes + done, size - done);
        if (got == 0) break;
        if (got > 0)
            done += (size_t)got;
        else if (errno != EINTR)
            fail_errno("cannot read %s", from->name);
    }
    return done;
}

void file_read_at(const file *from, int64_t offset, void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t got =
            pread(from->descriptor, (char *)bytes + done, size - done, offset + (int64_t)done);
        if (got == 0) fail(BIRK_ERROR_SYSTEM, "%s was cut short", from->name);
        if (got > 0)
            done += (size_t)got;
        else if (errno != EINTR)
            fail_errno("cannot read %s", from->name);
    }
}

void file_write(const file *to, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t put = write(to->descriptor, (const char *)bytes + done, size - done);
        if (put >= 0)
            done += (size_t)put;
        else if (errno != EINTR)
            fail_errno("cannot write %s", to->name);
    }
}

void file_seek(const file *in, int64_t offset) {
    if (lseek(in->descriptor, offset, SEEK_SET) < 0) fail_errno("cannot seek in %s", in->name);
}

text file_load(arena *memory, const char *path, size_t limit) {
    enum { PIECE = 1 << 16 };
    arena *open = arena_child(memory);
    const file *from = file_open(open, path, O_RDONLY);
    text all = text_create(memory);
    for (size_t got = PIECE; got == PIECE; all.length += got) {
        got = file_read(from, text_reserve(&all, PIECE), PIECE);
        if (all.length + got > limit)
            bad_input("%s is larger than the limit of %zu MB", path, limit >> 20);
    }
    arena_reset(open);
    return all;
}

const char *file_target(arena *memory, const char *path) {
    char *resolved = NEW(memory, char, PATH_MAX);
    struct stat about;
    return lstat(path, &about) == 0 && S_ISLNK(about.st_mode) && realpath(path, resolved) ? resolved
                                                                                          : path;
}

bool file_is_special(const char *path) {
    struct stat about;
    return stat(path, &about) == 0 && !S_ISREG(about.st_mode);
}

void file_replace(const char *from, const char *to) {
    struct stat about;
    if (stat(to, &about) == 0) chmod(from, about.st_mode & 0777);
    if (rename(from, to) != 0) fail_errno("cannot write %s", to);
}

static void remove_file(void *path) { unlink(path); }

void file_defer_removal(arena *memory, const char *path) {
    arena_defer(memory, remove_file, arena_printf(memory, "%s", path));
}

void file_save(arena *memory, const char *path, const void *bytes, size_t size) {
    static atomic_int serial;
    arena *open = arena_child(memory);
    if (file_is_special(path)) {
        file_write(file_open(open, path, O_WRONLY), bytes, size);
    } else {
        path = file_target(open, path);
        const char *draft = arena_printf(open, "%s.%d-%d.tmp", path, (int)getpid(), serial++);
        file *to = file_open(open, draft, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW);
        file_defer_removal(open, draft);
        to->name = path;
        file_write(to, bytes, size);
        file_replace(draft, path);
    }
    arena_reset(open);
}

void file_check_writable(arena *memory, const char *path) {
    const char *target = file_target(memory, path), *slash = strrchr(target, '/');
    const char *folder = slash ? arena_copy(memory, target, (size_t)(slash + 1 - target)) : ".";
    if (file_is_special(path)) {
        errno = EISDIR;
        if (!file_exists(path) || access(path, W_OK) != 0) fail_errno("cannot write %s", path);
        return;
    }
    char *probe = arena_printf(memory, "%s/.birk-XXXXXX", folder);
    const int descriptor = mkostemp(probe, O_CLOEXEC);
    if (descriptor < 0) fail_errno("cannot write %s", path);
    unlink(probe);
    close(descriptor);
}

int file_descriptor_named(const char *path) {
    static const char *const STREAMS[] = {"/dev/stdin", "/dev/stdout", "/dev/stderr"},
                             *const FOLDERS[] = {"/dev/fd/", "/proc/self/fd/"};
    for (int k = 0; k < COUNT(STREAMS); k++)
        if (same(path, STREAMS[k])) return k;
    for (int k = 0; k < COUNT(FOLDERS); k++) {
        char *end = NULL;
        const long number =
            starts_with(path, FOLDERS[k]) ? strtol(path + strlen(FOLDERS[k]), &end, 10) : -1;
        if (number >= 0 && number <= INT_MAX && is_digit(end[-1]) && !*end) return (int)number;
    }
    return -1;
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
