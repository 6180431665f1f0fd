#include "backend/cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

#include "backend/backend.h"
#include "base/file.h"
#include "base/hash.h"

enum { LARGEST_ENTRY = 1 << 30, DAY = 24 * 3600, UNUSED_DAYS = 60, HASH_DIGITS = 32 };

static const char *variable(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static const char *usual_folder(arena *memory) {
    if (variable("BIRK_CACHE_DIR")) return variable("BIRK_CACHE_DIR");
    if (variable("XDG_CACHE_HOME"))
        return arena_printf(memory, "%s/birk", variable("XDG_CACHE_HOME"));
    return variable("HOME") ? arena_printf(memory, "%s/.cache/birk", variable("HOME")) : NULL;
}

/* Code is loaded from here, so nobody else may be able to put any in. */
static bool prepare_folder(arena *memory, const char *folder) {
    for (const char *end = folder; *end;) {
        end = strchrnul(end + 1, '/');
        mkdir(arena_copy(memory, folder, (size_t)(end - folder)), 0700);
    }
    struct stat about;
    struct statvfs mount;
    return stat(folder, &about) == 0 && S_ISDIR(about.st_mode) && about.st_uid == geteuid() &&
           !(about.st_mode & (S_IWGRP | S_IWOTH)) && access(folder, W_OK) == 0 &&
           statvfs(folder, &mount) == 0 && !(mount.f_flag & ST_NOEXEC);
}

static void remove_folder(void *path) { rmdir(path); }

static const char *temporary_folder(arena *memory) {
    char *folder =
        arena_printf(memory, "%s/birk-XXXXXX", variable("TMPDIR") ? variable("TMPDIR") : "/tmp");
    if (!mkdtemp(folder)) fail_errno("cannot make the folder %s to compile in", folder);
    arena_defer(memory, remove_folder, folder);
    return folder;
}

/* Entries are touched when used. Those unused for long go when a new one comes. */
static void remove_unused(const char *folder) {
    DIR *listing = opendir(folder);
    if (!listing) return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        struct stat about;
        bool ours = strspn(entry->d_name, "0123456789abcdef") == HASH_DIGITS &&
                    entry->d_name[HASH_DIGITS] == '.';
        if (ours && fstatat(dirfd(listing), entry->d_name, &about, 0) == 0 &&
            time(NULL) - about.st_mtime > (time_t)UNUSED_DAYS * DAY)
            unlinkat(dirfd(listing), entry->d_name, 0);
    }
    closedir(listing);
}

static uint64_t checksum(const text *content, XXH128_hash_t key) {
    return XXH3_64bits_withSeed(content->data, content->length, key.low64);
}

static birk_code load(arena *memory, cache_entry *entry, XXH128_hash_t key) {
    TRY(here);
    uint64_t stored = 0;
    text *content = &entry->content;
    *content = file_load(memory, entry->path, LARGEST_ENTRY);
    if (content->length > sizeof stored)
        memcpy(&stored, content->data + (content->length -= sizeof stored), sizeof stored);
    if (stored != checksum(content, key)) fail(BIRK_ERROR_SYSTEM, "%s is damaged", entry->path);
    utimensat(AT_FDCWD, entry->path, NULL, 0);
    return scope_leave(&here);
}

static _Thread_local struct {
    birk_compiling callback;
    void *user;
} observer;

void birk_on_compile(birk_compiling callback, void *user) {
    observer.callback = callback;
    observer.user = user;
}

bool compile_is_cancelled(birk_compile_phase phase) {
    return observer.callback && observer.callback(observer.user, phase) != 0;
}

/* Its scratch files are gone on return, whatever happens. */
static birk_code make_entry(arena *memory, cache_entry *entry, XXH128_hash_t key,
                            cache_builder *build, void *context) {
    static atomic_int serial;
    TRY(here);
    arena *scratch = scope_memory(&here);
    char host[64] = ""; /* the folder may be shared by a cluster */
    gethostname(host, sizeof host - 1);
    if (compile_is_cancelled(BIRK_COMPILE_BEGINS)) fail_cancelled();
    text made = build(
        scratch, arena_printf(scratch, "%s.%s-%d-%d", entry->path, host, (int)getpid(), serial++),
        context);
    const uint64_t sum = checksum(&made, key);
    entry->content = text_create(memory);
    text_append(&entry->content, made.data, made.length);
    text_append(&made, (const char *)&sum, sizeof sum);
    file_save(scratch, entry->path, made.data, made.length);
    chmod(entry->path, 0600);
    return scope_leave(&here);
}

cache_entry cache_get(arena *memory, const char *key, const char *ending, cache_builder *build,
                      void *context) {
    cache_entry entry = {0};
    const char *folder = usual_folder(memory);
    if (!folder || !prepare_folder(memory, folder)) {
        entry.note = arena_printf(memory,
                                  "kernels are not cached, as %s is not a private folder that can "
                                  "hold programs; set BIRK_CACHE_DIR",
                                  folder ? folder : "~/.cache/birk");
        folder = temporary_folder(memory);
    }
    XXH128_hash_t hash = XXH3_128bits(key, strlen(key));
    entry.path =
        arena_printf(memory, "%s/%016llx%016llx%s", folder, (unsigned long long)hash.high64,
                     (unsigned long long)hash.low64, ending);
    if (entry.note) file_defer_removal(memory, entry.path);
    if (file_exists(entry.path) && load(memory, &entry, hash) == BIRK_OK) return entry;
    if (!build) return (cache_entry){.note = entry.note};
    outcome made;
    outcome_record(&made, make_entry(memory, &entry, hash, build, context));
    if (compile_is_cancelled(BIRK_COMPILE_ENDS)) fail_cancelled();
    outcome_check(&made);
    remove_unused(folder);
    return entry;
}
