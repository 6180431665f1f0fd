#include "stats/merge_stack.h"

#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 64 };

typedef struct {
    merge_stack *items;
    int64_t count;
} stack_array;

static void free_stacks(void *resource) {
    const stack_array *all = resource;
    for (int64_t k = 0; k < all->count; k++) free(all->items[k].bytes);
}

merge_stack *merge_stacks_create(arena *memory, int64_t count) {
    stack_array *all = NEW(memory, stack_array, 1);
    *all = (stack_array){NEW(memory, merge_stack, count), count};
    arena_defer(memory, free_stacks, all);
    return all->items;
}

merger merger_create(arena *memory) {
    merger m = {0};
    for (int k = 0; k < COUNT(m.spare); k++) m.spare[k].points = NEW(memory, double, DIGEST_POINTS);
    return m;
}

static size_t stored_size(const digest *d) {
    return DIGEST_HEAD + (size_t)digest_points(d->count) * sizeof(double);
}

void digest_store(text *bytes, const digest *d) {
    text_append(bytes, (const char *)d, DIGEST_HEAD);
    text_append(bytes, (const char *)d->points, stored_size(d) - DIGEST_HEAD);
}

/* Merges the stack's last digests into spare[0]: all, or while they are not twice as large. Returns
 * the bytes of the rest. */
static size_t absorb(merger *m, const merge_stack *p, bool wholly) {
    digest stored[DEEPEST];
    int count = 0;
    size_t size = 0;
    for (; size < p->size; size += stored_size(&stored[count++])) {
        memcpy(&stored[count], p->bytes + size, DIGEST_HEAD);
        stored[count].points = (double *)(p->bytes + size + DIGEST_HEAD);
    }
    for (; count && (wholly || stored[count - 1].count < 2 * m->spare[0].count);
         size -= stored_size(&stored[--count])) {
        const digest later = m->spare[0];
        m->spare[0] = m->spare[1];
        m->spare[1] = later;
        digest_merge(&stored[count - 1], &m->spare[1], &m->spare[0]);
    }
    return size;
}

const char *merge_stack_add(merger *m, merge_stack *p, const char *at) {
    digest *d = &m->spare[0];
    memcpy(d, at, DIGEST_HEAD);
    memcpy(d->points, at + DIGEST_HEAD, stored_size(d) - DIGEST_HEAD);
    const char *end = at + stored_size(d);
    if (d->count == 0) return end;
    const size_t kept = absorb(m, p, false);
    char *bytes = realloc(p->bytes, kept + stored_size(d));
    if (!bytes) fail(BIRK_ERROR_SYSTEM, "out of memory for the summary");
    memcpy(bytes + kept, d, DIGEST_HEAD);
    memcpy(bytes + kept + DIGEST_HEAD, d->points, stored_size(d) - DIGEST_HEAD);
    *p = (merge_stack){bytes, kept + stored_size(d)};
    return end;
}

const digest *merge_stack_total(merger *m, const merge_stack *p) {
    m->spare[0] = (digest){.points = m->spare[0].points};
    absorb(m, p, true);
    return &m->spare[0];
}
