/* Threads that wait for work. They start on first use, and again in the child of a fork. */
#ifndef BIRK_BASE_POOL_H
#define BIRK_BASE_POOL_H

#include "base/scope.h"

typedef struct pool pool;

/* May fail(); the first failure reaches whoever waits. */
typedef void (*task)(void *context, int worker);

pool *pool_create(arena *memory, int threads);

/* Starts workers 0 to count - 1 and returns. */
void pool_start(pool *p, int count, task work, void *context);
/* True once they have all returned; false after `seconds`. */
bool pool_wait(pool *p, double seconds);
void pool_finish(pool *p);

/* Runs worker count - 1 on this thread and the others on the pool, which needs count - 1 threads.
 */
void pool_run(pool *p, int count, task work, void *context);

/* The start of worker `index`'s share of `count` things. */
static inline int64_t share_start(int64_t count, int index, int workers) {
    return count / workers * index + count % workers * index / workers;
}

/* How many of `threads` are worth waking for a pass over so many numbers. */
static inline int workers_for(int64_t numbers, int threads) {
    return numbers >> 13 < threads ? (int)(numbers >> 13) + 1 : threads;
}

/* The cores that this process may use, by its affinity and its control group's quota. */
int cores_allowed(void);
/* The same for bytes of memory. */
double memory_allowed(void);

#endif
