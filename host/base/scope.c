#include "base/scope.h"

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/format.h"

enum { BLOCK_SIZE = 1 << 15, VECTOR_ALIGNMENT = 64 };

typedef struct block {
    struct block *next;
} block;
typedef struct deferred {
    struct deferred *next;
    void (*release)(void *);
    void *resource;
} deferred;

struct arena {
    block *blocks;
    deferred *deferred;
    char *spare;
    size_t spare_size;
};

static _Thread_local scope *innermost;
static _Thread_local outcome last;

const char *birk_version(void) { return BIRK_VERSION; }
const char *birk_error_message(void) { return last.message; }

static _Noreturn void unwind(birk_code code) {
    last.code = code;
    longjmp(innermost->jump, 1);
}

void fail(birk_code code, const char *format, ...) {
    char message[MESSAGE_SIZE]; /* an argument may be the last message */
    va_list arguments;
    va_start(arguments, format);
    format_plainly(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(last.message, message, sizeof message);
    unwind(code);
}

void fail_errno(const char *format, ...) {
    char what[MESSAGE_SIZE];
    int cause = errno;
    va_list arguments;
    va_start(arguments, format);
    format_plainly(what, sizeof what, format, arguments);
    va_end(arguments);
    errno = cause;
    fail(BIRK_ERROR_SYSTEM, "%s: %s", what, strerror(cause));
}

void check(birk_code code) {
    if (code != BIRK_OK) unwind(code);
}

void outcome_record(outcome *result, birk_code code) {
    result->code = code;
    if (code != BIRK_OK) memcpy(result->message, last.message, sizeof last.message);
}

void outcome_check(const outcome *result) {
    if (result->code != BIRK_OK) fail(result->code, "%s", result->message);
}

void scope_enter(scope *here) {
    here->outer = innermost;
    here->memory = NULL;
    innermost = here;
}

arena *scope_memory(scope *here) {
    if (!here->memory) here->memory = arena_create();
    return here->memory;
}

birk_code scope_keep(scope *here) {
    innermost = here->outer;
    return BIRK_OK;
}

birk_code scope_leave(scope *here) {
    arena_free(here->memory);
    return scope_keep(here);
}

birk_code scope_failed(scope *here) {
    birk_code code = last.code;
    scope_leave(here);
    return code;
}

static void *zeroed(size_t size) {
    void *memory = calloc(1, size);
    if (!memory) fail(BIRK_ERROR_SYSTEM, "out of memory: %zu more bytes were needed", size);
    return memory;
}

arena *arena_create(void) { return zeroed(sizeof(arena)); }

void arena_reset(arena *memory) {
    for (deferred *d = memory->deferred; d; d = d->next) d->release(d->resource);
    while (memory->blocks) {
        block *gone = memory->blocks;
        memory->blocks = gone->next;
        free(gone);
    }
    *memory = (arena){0};
}

void arena_free(arena *memory) {
    if (!memory) return;
    arena_reset(memory);
    free(memory);
}

static void reset_child(void *child) { arena_reset(child); }

arena *arena_child(arena *parent) {
    arena *child = NEW(parent, arena, 1);
    arena_defer(parent, reset_child, child);
    return child;
}

static char *add_block(arena *memory, size_t size) {
    block *fresh = zeroed(size + VECTOR_ALIGNMENT + sizeof(block));
    fresh->next = memory->blocks;
    memory->blocks = fresh;
    char *start = (char *)(fresh + 1);
    return start + (-(uintptr_t)start & (VECTOR_ALIGNMENT - 1));
}

/* Small things share blocks, except under AddressSanitizer, which should see each one's end. */
#ifdef __SANITIZE_ADDRESS__
enum { LARGEST_SHARED = 1 };
#else
enum { LARGEST_SHARED = BLOCK_SIZE / 8 };
#endif

void *arena_alloc(arena *memory, size_t count, size_t size) {
    if (size && count > (SIZE_MAX / 2) / size)
        fail(BIRK_ERROR_SYSTEM, "out of memory: %zu items of %zu bytes were needed", count, size);
    size_t bytes = count * size;
    if (bytes >= LARGEST_SHARED) return add_block(memory, bytes);
    size_t skip =
        -(uintptr_t)memory->spare & (bytes >= VECTOR_ALIGNMENT ? VECTOR_ALIGNMENT - 1 : 15);
    if (!memory->spare || skip + bytes > memory->spare_size) {
        memory->spare = add_block(memory, BLOCK_SIZE);
        memory->spare_size = BLOCK_SIZE;
        skip = 0;
    }
    char *start = memory->spare + skip;
    memory->spare = start + bytes;
    memory->spare_size -= skip + bytes;
    return start;
}

void *buffer_reserve(buffer *b, size_t size) {
    if (b->bytes && b->size >= size) return b->bytes;
    *b = (buffer){b->memory, NULL, 0};
    arena_reset(b->memory);
    b->bytes = arena_alloc(b->memory, 1, size);
    b->size = size;
    return b->bytes;
}

void arena_defer(arena *memory, void (*release)(void *), void *resource) {
    deferred *entry = NEW(memory, deferred, 1);
    *entry = (deferred){memory->deferred, release, resource};
    memory->deferred = entry;
}

char *arena_copy(arena *memory, const char *text, size_t length) {
    char *copy = NEW(memory, char, length + 1);
    if (length) memcpy(copy, text, length);
    return copy;
}

char *arena_printf(arena *memory, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = format_plainly(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = NEW(memory, char, size);
    va_start(arguments, format);
    format_plainly(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void *list_grow(arena *memory, void *items, int count, int *capacity, size_t size) {
    if (count < *capacity) return items;
    if (count > INT_MAX / 2)
        fail(BIRK_ERROR_SYSTEM, "out of memory: a list passed %d items", count);
    *capacity = count ? 2 * count : 4;
    void *grown = arena_alloc(memory, (size_t)*capacity, size);
    if (count) memcpy(grown, items, (size_t)count * size);
    return grown;
}
