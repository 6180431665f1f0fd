/* Files whose descriptors belong to an arena, and whose failures name the file. */
#ifndef BIRK_BASE_FILE_H
#define BIRK_BASE_FILE_H

#include "base/text.h"

typedef struct {
    int descriptor;
    const char *name;
} file;

/* A file that cannot be opened for reading is bad input; one for writing, a system failure. */
file *file_open(arena *memory, const char *path, int flags);
file *file_adopt(arena *memory, int descriptor, const char *name);
bool file_exists(const char *path);

bool file_is_same(const char *a, const char *b);

/* Returns less than `size` only at the end of the file. */
size_t file_read(const file *from, void *bytes, size_t size);
/* Reads all of `size`, and leaves the position alone. */
void file_read_at(const file *from, int64_t offset, void *bytes, size_t size);
void file_write(const file *to, const void *bytes, size_t size);
void file_seek(const file *in, int64_t offset);

/* A whole file of at most `limit` bytes. */
text file_load(arena *memory, const char *path, size_t limit);

/* Makes the file appear whole or not at all. */
void file_save(arena *memory, const char *path, const void *bytes, size_t size);

/* Fails now if file_save() would. */
void file_check_writable(arena *memory, const char *path);

/* The N of /dev/fd/N, or of /dev/stdout and its kin; else -1. */
int file_descriptor_named(const char *path);

/* Where a write to `path` would land: behind any symbolic link. */
const char *file_target(arena *memory, const char *path);
/* True for a device or a pipe, which must be written in place. */
bool file_is_special(const char *path);
/* Renames, and keeps the permissions of a file that it replaces. */
void file_replace(const char *from, const char *to);

/* Deletes the file, if it is still there, when the arena is freed. */
void file_defer_removal(arena *memory, const char *path);

double seconds_now(void);

#endif
