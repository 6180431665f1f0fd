/* Bytes that are appended, and then read at any place. Only many of them go to a temporary file. */
#ifndef BIRK_IO_SPOOL_H
#define BIRK_IO_SPOOL_H

#include "base/file.h"

typedef struct {
    text pending;
    const file *file;
    int64_t size;
    bool stays_in_memory;
} spool;

static inline spool spool_create(arena *memory, bool stays_in_memory) {
    return (spool){.pending = text_create(memory), .stays_in_memory = stays_in_memory};
}
void spool_add(spool *s, const void *bytes, size_t size);
/* Several threads may do this at once. */
void spool_read(const spool *s, int64_t offset, void *bytes, size_t size);

#endif
