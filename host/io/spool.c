#include "io/spool.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SPOOL_PIECE = 1 << 18 };

static const file *temporary_file(arena *memory) {
    const char *folder = getenv("TMPDIR");
    char *path = arena_printf(memory, "%s/birk-table-XXXXXX", folder && *folder ? folder : "/tmp");
    int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor < 0) fail_errno("cannot make the temporary file %s", path);
    unlink(path);
    return file_adopt(memory, descriptor, path);
}

void spool_add(spool *s, const void *bytes, size_t size) {
    if (!s->stays_in_memory && s->pending.length + size > SPOOL_PIECE) {
        if (!s->file) s->file = temporary_file(s->pending.memory);
        file_write(s->file, s->pending.data, s->pending.length);
        text_clear(&s->pending);
    }
    text_append(&s->pending, bytes, size);
    s->size += (int64_t)size;
}

void spool_read(const spool *s, int64_t offset, void *bytes, size_t size) {
    const int64_t on_disk = s->size - (int64_t)s->pending.length;
    size_t early = offset >= on_disk                   ? 0
                   : (size_t)(on_disk - offset) < size ? (size_t)(on_disk - offset)
                                                       : size;
    if (early) file_read_at(s->file, offset, bytes, early);
    if (size > early)
        memcpy((char *)bytes + early, s->pending.data + (offset + (int64_t)early - on_disk),
               size - early);
}
