/* A hash table from four ints to a value of a few bytes. */
#ifndef BIRK_PASSES_MEMO_H
#define BIRK_PASSES_MEMO_H

#include "base/scope.h"

typedef struct {
    int of[4];
} memo_key;

typedef struct {
    arena *memory, *spare; /* the slots move to the other when they grow */
    struct memo_slot *slots;
    size_t capacity, used, value_size;
} memo;

/* A value has at most 12 bytes. */
memo memo_create(arena *memory, size_t value_size);
void memo_clear(memo *m);
/* Returns NULL for a new key. The value may move when another is added. */
const void *memo_find(const memo *m, memo_key key);
void memo_add(memo *m, memo_key key, const void *value);

#endif
