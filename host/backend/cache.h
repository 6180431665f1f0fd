/* Compiled kernels, kept in a folder that only the user can write.
 *
 * An entry is named by the hash of all that went into it, appears by an atomic rename, and ends in
 * a checksum. So runs may race, and a damaged entry is simply made again. */
#ifndef BIRK_BACKEND_CACHE_H
#define BIRK_BACKEND_CACHE_H

#include "base/text.h"

typedef struct {
    const char *path;
    text content;
    const char *note; /* why the entry will not be kept, or NULL */
} cache_entry;

/* Makes an entry's content. It may use files whose names start with `scratch`. */
typedef text cache_builder(arena *memory, const char *scratch, void *context);

/* Tells the thread's birk_on_compile() callback. A builder that can be cancelled asks now and then.
 */
bool compile_is_cancelled(birk_compile_phase phase);

/* The entry's file lasts at least as long as `memory`. Without a builder, one that is missing has
 * no path. */
cache_entry cache_get(arena *memory, const char *key, const char *ending, cache_builder *build,
                      void *context);

#endif
