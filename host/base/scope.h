/* Memory and failure inside the library.
 *
 * An arena owns memory and other resources, and releases them all at once. fail() records a message
 * and unwinds to the thread's innermost scope, which releases its arena and returns the code. So
 * code below a public function neither checks nor cleans up: it gives each resource to an arena. */
#ifndef BIRK_BASE_SCOPE_H
#define BIRK_BASE_SCOPE_H

#include <setjmp.h>
#include <stdbool.h>

#include "birk/common.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define PRINTF(format_index) __attribute__((__format__(printf, format_index, (format_index) + 1)))

typedef struct arena arena;

arena *arena_create(void);
void arena_free(arena *memory);
/* An arena that is freed with its parent, or before that by arena_reset(). */
arena *arena_child(arena *parent);
void arena_reset(arena *memory);
/* Zeroed, and aligned for any vector. */
void *arena_alloc(arena *memory, size_t count, size_t size) __attribute__((returns_nonnull));
/* Runs when the arena is freed, latest first. Must not fail. */
void arena_defer(arena *memory, void (*release)(void *), void *resource);
char *arena_copy(arena *memory, const char *text, size_t length);
char *arena_printf(arena *memory, const char *format, ...) PRINTF(2);

#define NEW(memory, type, count) ((type *)arena_alloc(memory, (size_t)(count), sizeof(type)))

/* Memory that is kept from one use to the next, and replaced when it is too small. */
typedef struct {
    arena *memory; /* for this alone */
    char *bytes;
    size_t size;
} buffer;
static inline buffer buffer_create(arena *memory) { return (buffer){arena_child(memory), NULL, 0}; }
void *buffer_reserve(buffer *b, size_t size);

/* A growing array. Pushing may move the items. */
#define LIST(type)           \
    struct {                 \
        type *items;         \
        int count, capacity; \
    }
void *list_grow(arena *memory, void *items, int count, int *capacity, size_t size);
#define PUSH(memory, list, ...)                                                     \
    ((list).items = list_grow(memory, (list).items, (list).count, &(list).capacity, \
                              sizeof(__typeof__(*(list).items))),                   \
     (list).items[(list).count] = (__VA_ARGS__), (void)(list).count++)

/* `item` points to each item in turn. An empty list has no array to point into. */
#define FOR_EACH(item, list)                             \
    for (__typeof__(*(list).items) *item = (list).items; \
         item && item < (list).items + (list).count; item++)

typedef LIST(int) int_list;
typedef LIST(double) double_list;
typedef LIST(const char *) string_list;

typedef struct scope {
    jmp_buf jump;
    struct scope *outer;
    arena *volatile memory;
} scope;

void scope_enter(scope *here);
birk_code scope_failed(scope *here);
/* Made on first use. */
arena *scope_memory(scope *here);
/* Both return BIRK_OK. The second leaves the arena to whatever was built in it. */
birk_code scope_leave(scope *here);
birk_code scope_keep(scope *here);

/* Opens a scope in a function that returns a birk_code. */
#define TRY(name)         \
    scope name;           \
    scope_enter(&(name)); \
    if (setjmp((name).jump)) return scope_failed(&(name))

enum { MESSAGE_SIZE = 2048 };

_Noreturn void fail(birk_code code, const char *format, ...) PRINTF(2);
#define bad_input(...) fail(BIRK_ERROR_INPUT, __VA_ARGS__)
/* Adds errno's text. */
_Noreturn void fail_errno(const char *format, ...) PRINTF(1);
/* Passes on a failure that an inner scope caught. */
void check(birk_code code);

/* A failure, on its way to another thread. */
typedef struct {
    birk_code code;
    char message[MESSAGE_SIZE];
} outcome;
void outcome_record(outcome *result, birk_code code);
void outcome_check(const outcome *result);

#endif
