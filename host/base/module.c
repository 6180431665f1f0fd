#include "base/module.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"

static const char *own_folder(arena *memory) {
    static const char SOMEWHERE_IN_HERE = 0;
    Dl_info about;
    struct link_map *map = NULL;
    bool shared =
        dladdr1(&SOMEWHERE_IN_HERE, &about, (void **)&map, RTLD_DL_LINKMAP) && *map->l_name;
    char *path = realpath(shared ? map->l_name : "/proc/self/exe", NEW(memory, char, PATH_MAX));
    if (!path) return BIRK_MODULE_FOLDER;
    *strrchr(path, '/') = '\0';
    return path;
}

void *module_open(arena *memory, const char *name) {
    const char *here = own_folder(memory);
    const char *const folders[] = {
        getenv("BIRK_MODULE_DIR"), here, arena_printf(memory, "%s/birk", here),
        arena_printf(memory, "%s/../" BIRK_LIBRARY_FOLDER "/birk", here), BIRK_MODULE_FOLDER};
    for (int k = 0; k < COUNT(folders); k++) {
        const char *path = folders[k] ? arena_printf(memory, "%s/%s", folders[k], name) : "";
        if (!file_exists(path)) continue;
        void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
        if (!library) fail(BIRK_ERROR_SYSTEM, "cannot load %s: %s", name, dlerror());
        return library;
    }
    return NULL;
}

void *library_symbol(void *library, const char *name) {
    void *symbol = dlsym(library, name);
    if (!symbol) fail(BIRK_ERROR_SYSTEM, "%s", dlerror());
    return symbol;
}
