#include "passes/memo.h"

#include <stdint.h>
#include <string.h>

enum { FIRST_CAPACITY = 256 };

typedef struct memo_slot {
    memo_key key;
    int value[3];
    bool is_used;
} slot;

memo memo_create(arena *memory, size_t value_size) {
    memo m = {arena_child(memory), arena_child(memory), .value_size = value_size};
    memo_clear(&m);
    return m;
}

void memo_clear(memo *m) {
    arena_reset(m->memory);
    m->slots = NEW(m->memory, slot, m->capacity = FIRST_CAPACITY);
    m->used = 0;
}

/* Open addressing, with Fibonacci hashing. */
static slot *slot_for(const memo *m, memo_key key) {
    uint64_t hash = 0;
    for (int k = 0; k < COUNT(key.of); k++)
        hash = (hash + (unsigned)key.of[k]) * 0x9e3779b97f4a7c15ULL;
    for (size_t at = hash >> 32;; at++) {
        slot *s = &m->slots[at & (m->capacity - 1)];
        if (!s->is_used || !memcmp(&s->key, &key, sizeof key)) return s;
    }
}

const void *memo_find(const memo *m, memo_key key) {
    const slot *s = slot_for(m, key);
    return s->is_used ? s->value : NULL;
}

static void grow(memo *m) {
    const memo old = *m;
    m->memory = old.spare, m->spare = old.memory;
    m->slots = NEW(m->memory, slot, m->capacity *= 2);
    for (size_t k = 0; k < old.capacity; k++)
        if (old.slots[k].is_used) *slot_for(m, old.slots[k].key) = old.slots[k];
    arena_reset(old.memory);
}

void memo_add(memo *m, memo_key key, const void *value) {
    if (2 * ++m->used > m->capacity) grow(m);
    slot *s = slot_for(m, key);
    *s = (slot){key, .is_used = true};
    memcpy(s->value, value, m->value_size);
}
