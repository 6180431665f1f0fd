#include "shared.h"

#include <stdlib.h>

#include "job.h"

enum { WORD = 4 };

/* Time 0 is never. */
typedef struct {
    uint64_t time;
    unsigned thread;
} touch;

/* Of two threads that read, at least one is not the next writer. */
typedef struct {
    touch written, read[2];
} history;

struct shared_memory {
    size_t size;
    uint64_t time, block_barrier;
    struct {
        uint64_t time;
        uint32_t members;
    } warp_barrier[MOST_THREADS]; /* each thread's last */
    char *bytes;
    history words[];
};

shared_memory *shared_create(size_t bytes) {
    const size_t words = (bytes + WORD - 1) / WORD;
    shared_memory *m = calloc(1, sizeof *m + words * (sizeof(history) + WORD));
    m->size = bytes;
    m->time = 1;
    m->bytes = (char *)(m->words + words);
    return m;
}

void shared_order(shared_memory *m, unsigned first_thread, uint32_t members) {
    m->time++;
    if (!members) m->block_barrier = m->time;
    for (unsigned lane = 0; lane < WARP; lane++) {
        if (!(members >> lane & 1)) continue;
        m->warp_barrier[first_thread + lane].time = m->time;
        m->warp_barrier[first_thread + lane].members = members;
    }
}

static bool races(const shared_memory *m, touch earlier) {
    const unsigned own = standin_running.thread;
    const bool met = earlier.thread / WARP == own / WARP &&
                     m->warp_barrier[own].members >> earlier.thread % WARP & 1;
    return earlier.time && earlier.thread != own && earlier.time >= m->block_barrier &&
           !(met && earlier.time < m->warp_barrier[own].time);
}

static char *refuse(uint64_t offset, bool writes, const char *why, const touch *other) {
    const running_thread *now = &standin_running;
    if (other)
        standin_fault(CUDA_ERROR_LAUNCH_FAILED,
                      "a race: thread %u of block %u %s shared memory at %llu, which thread %u %s "
                      "since their last barrier",
                      now->thread, now->block, writes ? "writes" : "reads",
                      (unsigned long long)offset, other->thread, why);
    else
        standin_fault(CUDA_ERROR_ILLEGAL_ADDRESS,
                      "thread %u of block %u %s shared memory at %llu, %s", now->thread, now->block,
                      writes ? "writes" : "reads", (unsigned long long)offset, why);
    return NULL;
}

char *shared_reach(shared_memory *m, uint64_t offset, size_t size, bool writes) {
    const touch now = {m->time, standin_running.thread};
    if (offset + size > m->size || offset % size)
        return refuse(offset, writes, "past its end or misaligned", NULL);
    for (history *h = m->words + offset / WORD; h <= m->words + (offset + size - 1) / WORD; h++) {
        if (races(m, h->written)) return refuse(offset, writes, "wrote", &h->written);
        for (int k = 0; k < 2 && writes; k++)
            if (races(m, h->read[k])) return refuse(offset, writes, "read", &h->read[k]);
        if (!writes && !h->written.time)
            return refuse(offset, writes, "which was never written", NULL);
        if (!writes && h->read[0].thread != now.thread) h->read[1] = h->read[0];
        *(writes ? &h->written : &h->read[0]) = now;
    }
    return m->bytes + offset;
}
