#include "backend/cuda/driver/toolkit.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

#include "backend/cuda/driver/folders.h"

enum { OLDEST = 12, NEWEST = 13, GENERATIONS = NEWEST - OLDEST + 1, FIRST_CAPABILITY_OF_13 = 75 };

#define CALL_ROW(name) {SPELT(name), offsetof(toolkit, name)},

static const struct {
    const char *title, *stem, *advice;
    int lag;              /* of its file's version behind the generation */
    const char *needs[5]; /* what it opens or links by bare name, as patterns */
    const call *calls;
} LIBRARIES[] = {
    {"NVRTC",
     "libnvrtc",
     "pip install nvidia-cuda-nvrtc-cu12, or install the CUDA Toolkit, or name its folder in "
     "CUDA_HOME",
     0,
     {"libnvrtc-builtins.so.*.*"},
     (const call[]){NVRTC_CALLS(CALL_ROW){0}}},
    {"cuBLAS",
     "libcublas",
     "install it, or use --linear sparse",
     0,
     {"libcublasLt.so.*"},
     (const call[]){CUBLAS_CALLS(CALL_ROW){0}}},
    {"cuSOLVER",
     "libcusolver",
     "install it, or use --linear cublas",
     1,
     {"libnvJitLink.so.*", "libcublasLt.so.*", "libcublas.so.*", "libcusparse.so.*"},
     (const call[]){CUSOLVER_CALLS(CALL_ROW){0}}},
};

static toolkit toolkits[GENERATIONS];
static bool loaded[GENERATIONS][LIBRARY_COUNT];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* Whether code that this generation built can run on such a device under the driver in use. */
static bool generation_suits(int generation, int capability) {
    return (!driver_version() || driver_version() >= 1000 * generation) &&
           (generation == OLDEST || capability >= FIRST_CAPABILITY_OF_13);
}

/* The loader does not look beside a library for what that opens by name, but it does find what is
 * loaded already. */
static void load_needs(arena *memory, toolkit_library which, const char *path) {
    const char *folder = arena_copy(memory, path, (size_t)(strrchr(path, '/') - path));
    for (const char *const *need = LIBRARIES[which].needs; *need; need++) {
        const string_list found = files_in(memory, folder, *need);
        FOR_EACH (file, found) dlopen(*file, RTLD_NOW | RTLD_LOCAL);
    }
}

/* By the loader's own search first, so that LD_LIBRARY_PATH decides. Sets *reason if it fails. */
static void *open_library(arena *memory, toolkit_library which, const char *name,
                          const char **reason) {
    void *library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
    if (library) return library;
    *reason = arena_printf(memory, "%s", dlerror());
    const string_list folders = toolkit_folders(memory);
    for (int k = 0; !library && k < folders.count; k++) {
        const char *path = arena_printf(memory, "%s/%s", folders.items[k], name);
        if (!file_exists(path)) continue;
        load_needs(memory, which, path);
        library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
        if (!library) *reason = arena_printf(memory, "%s", dlerror());
    }
    return library;
}

static void finish_nvrtc(arena *memory, toolkit *tools) {
    Dl_info about = {0};
    if (!dladdr(__extension__(void *) tools->nvrtcVersion, &about) || !strchr(about.dli_fname, '/'))
        return;
    tools->nvrtc_path = about.dli_fname;
    load_needs(memory, LIBRARY_NVRTC, about.dli_fname);
}

/* Returns why it cannot be loaded, or NULL. */
static const char *load(arena *memory, toolkit_library which, int generation) {
    toolkit *tools = &toolkits[generation - OLDEST];
    if (loaded[generation - OLDEST][which]) return NULL;
    const char *name = arena_printf(memory, "%s.so.%d", LIBRARIES[which].stem,
                                    generation - LIBRARIES[which].lag),
               *reason = NULL;
    void *library = open_library(memory, which, name, &reason);
    if (!library) return reason;
    const char *lacking = find_calls(library, LIBRARIES[which].calls, tools);
    if (lacking) return arena_printf(memory, "%s is too old: it lacks %s", name, lacking);
    if (which == LIBRARY_NVRTC) finish_nvrtc(memory, tools);
    loaded[generation - OLDEST][which] = true;
    return NULL;
}

static const char *why_unsuited(arena *memory, int generation, int capability) {
    return generation_suits(generation, FIRST_CAPABILITY_OF_13)
               ? arena_printf(memory, "CUDA %d does not serve sm_%d", generation, capability)
               : arena_printf(memory, "CUDA %d needs a newer driver than %d.%d", generation,
                              driver_version() / 1000, driver_version() % 1000 / 10);
}

static void unlock(void *mutex) { pthread_mutex_unlock(mutex); }

static birk_code choose(toolkit_library which, int capability, const toolkit **chosen) {
    TRY(here);
    arena *memory = scope_memory(&here);
    text reasons = text_create(memory);
    arena_defer(memory, unlock, &lock);
    pthread_mutex_lock(&lock);
    for (int generation = NEWEST; !*chosen && generation >= OLDEST; generation--) {
        const char *reason = generation_suits(generation, capability)
                                 ? load(memory, which, generation)
                                 : why_unsuited(memory, generation, capability);
        if (reason)
            text_printf(&reasons, "%s%s", reasons.length ? "; " : "", reason);
        else
            *chosen = &toolkits[generation - OLDEST];
    }
    if (!*chosen)
        fail(BIRK_ERROR_SYSTEM, "%s is missing (%s); %s", LIBRARIES[which].title, reasons.data,
             LIBRARIES[which].advice);
    return scope_leave(&here);
}

const toolkit *toolkit_for(toolkit_library which, int capability) {
    const toolkit *chosen = NULL;
    check(choose(which, capability, &chosen));
    return chosen;
}

void check_library(int status, const char *name) {
    if (status != 0) fail(BIRK_ERROR_SYSTEM, "%s failed with status %d", name, status);
}
