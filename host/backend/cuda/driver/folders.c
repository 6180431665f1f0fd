#include "backend/cuda/driver/folders.h"

#include <dlfcn.h>
#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define TOOLKIT "{lib64,lib,targets/*/lib}"
#define WHEELS "nvidia/*/lib"
#define ENVIRONMENT "lib*/python3*/{site,dist}-packages/" WHEELS

/* Each variable may be a list of folders, as PATH is. */
static const struct {
    const char *variable, *pattern;
} PLACES[] = {
    {"CUDA_HOME", TOOLKIT},        {"CUDA_PATH", TOOLKIT},          {"CONDA_PREFIX", TOOLKIT},
    {"BIRK_PYTHON_PATH", WHEELS},  {"PYTHONPATH", WHEELS},          {"VIRTUAL_ENV", ENVIRONMENT},
    {"CONDA_PREFIX", ENVIRONMENT}, {"HOME", ".local/" ENVIRONMENT}, {"PATH", "../" ENVIRONMENT},
};

static void free_matches(void *matches) { globfree(matches); }

string_list files_in(arena *memory, const char *folder, const char *pattern) {
    text whole = text_create(memory);
    string_list found = {0};
    glob_t *matches = NEW(memory, glob_t, 1);
    for (const char *c = folder; *c; c++)
        text_printf(&whole, "%s%c", strchr("*?[]{}\\", *c) ? "\\" : "", *c);
    text_printf(&whole, "/%s", pattern);
    arena_defer(memory, free_matches, matches);
    if (glob(whole.data, GLOB_BRACE, NULL, matches) != 0) return found;
    for (size_t k = 0; k < matches->gl_pathc; k++) PUSH(memory, found, matches->gl_pathv[k]);
    return found;
}

/* A relative folder would let the working directory supply code. */
static void add_matches(arena *memory, string_list *all, const char *folder, const char *pattern) {
    if (*folder != '/') return;
    const string_list found = files_in(memory, folder, pattern);
    FOR_EACH (path, found) PUSH(memory, *all, *path);
}

/* In a wheel, birk lies in site-packages/birk/native. 'make install' puts the packages that the
 * build fetched beside the modules. */
static void add_beside(arena *memory, string_list *all, const char *file) {
    const char *slash = file ? strrchr(file, '/') : NULL;
    if (slash)
        add_matches(memory, all, arena_copy(memory, file, (size_t)(slash - file)),
                    "{../..,birk,../" BIRK_LIBRARY_FOLDER "/birk}/" WHEELS);
}

string_list toolkit_folders(arena *memory) {
    string_list all = {0};
    for (int k = 0; k < COUNT(PLACES); k++) {
        const char *value = getenv(PLACES[k].variable);
        const string_list folders = split(memory, value ? value : "", ':');
        FOR_EACH (folder, folders) add_matches(memory, &all, *folder, PLACES[k].pattern);
    }
    Dl_info own = {0};
    if (dladdr(PLACES, &own)) add_beside(memory, &all, own.dli_fname);
    add_beside(memory, &all, realpath("/proc/self/exe", NEW(memory, char, PATH_MAX)));
    add_matches(memory, &all, BIRK_MODULE_FOLDER, WHEELS);
    add_matches(memory, &all, BIRK_TOOLKIT_FOLDER, "{.," WHEELS "}");
    add_matches(memory, &all, "/usr/local", "cuda{,-1[23]*}/" TOOLKIT);
    add_matches(memory, &all, "/opt", "cuda/" TOOLKIT);
    return all;
}
