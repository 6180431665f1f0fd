/* Shared libraries that are loaded on demand, so that a run pays only for what it uses. */
#ifndef BIRK_BASE_MODULE_H
#define BIRK_BASE_MODULE_H

#include "base/scope.h"

/* One of birk's own optional parts, such as "birk-hdf5.so"; NULL if it is not there. It is looked
 * for in BIRK_MODULE_DIR, then beside this code, then where an installation puts it. */
void *module_open(arena *memory, const char *name);

/* Fails if the library lacks it. */
void *library_symbol(void *library, const char *name);

#define LOAD_FUNCTION(pointer, library, name) \
    ((pointer) = __extension__(__typeof__(pointer)) library_symbol(library, name))

#endif
