/* A block's shared memory, which notes who touched what since which barrier. */
#ifndef STANDIN_SHARED_H
#define STANDIN_SHARED_H

#include "standin.h"

typedef struct shared_memory shared_memory;

/* free() releases it. */
shared_memory *shared_create(size_t bytes);

/* These threads have passed a barrier: those of a warp that `members` names, or with 0 all. */
void shared_order(shared_memory *m, unsigned first_thread, uint32_t members);

/* NULL after reporting a fault. */
char *shared_reach(shared_memory *m, uint64_t offset, size_t size, bool writes);

#endif
