#include "shared.h"

#include <stdlib.h>
#include <string.h>

#include "job.h"

enum { WORD = 4 };

/* The time is the number of barriers so far. Time 0 is never. */
typedef struct {
    uint32_t time, thread;
} touch;

/* Every read since the last write and block barrier is accounted for. If two warps have read, any
 * write races with one of them, so one read by another warp than the last reader's is enough. */
typedef struct {
    touch written, read, foreign_read;
    uint32_t earlier_readers; /* lanes of the last reader's warp */
} history;

struct shared_memory {
    size_t size;
    uint32_t time, block_barrier;
    /* Vector clocks: what lane k of its warp did before met[thread][k] is ordered before the
     * thread. */
    uint32_t met[MOST_THREADS][WARP];
    uint32_t (*read_times)[WARP]; /* of each word's earlier readers */
    char *bytes;
    history words[];
};

shared_memory *shared_create(size_t bytes) {
    const size_t words = (bytes + WORD - 1) / WORD;
    shared_memory *m =
        calloc(1, sizeof *m + words * (sizeof(history) + sizeof *m->read_times + WORD));
    m->size = bytes;
    m->time = 1;
    m->read_times = (void *)(m->words + words);
    m->bytes = (char *)(m->read_times + words);
    return m;
}

void shared_order(shared_memory *m, unsigned first_thread, uint32_t members) {
    uint32_t joined[WARP] = {0};
    m->time++;
    if (!members) m->block_barrier = m->time;
    for (uint32_t left = members; left; left &= left - 1) {
        const unsigned lane = (unsigned)__builtin_ctz(left);
        const uint32_t *met = m->met[first_thread + lane];
        for (int k = 0; k < WARP && members != UINT32_MAX; k++)
            joined[k] = met[k] > joined[k] ? met[k] : joined[k];
        joined[lane] = m->time;
    }
    for (uint32_t left = members; left; left &= left - 1)
        memcpy(m->met[first_thread + (unsigned)__builtin_ctz(left)], joined, sizeof joined);
}

static bool races(const shared_memory *m, touch earlier, unsigned own) {
    return earlier.time >= m->block_barrier && earlier.time && earlier.thread != own &&
           (earlier.thread / WARP != own / WARP ||
            earlier.time >= m->met[own][earlier.thread % WARP]);
}

/* A read that a write by this thread would race with; its time is 0 if there is none. */
static touch racing_read(const shared_memory *m, size_t word, unsigned own) {
    const history *h = &m->words[word];
    if (races(m, h->read, own)) return h->read;
    if (races(m, h->foreign_read, own)) return h->foreign_read;
    for (uint32_t left = h->earlier_readers; left; left &= left - 1) {
        const unsigned lane = (unsigned)__builtin_ctz(left);
        const touch read = {m->read_times[word][lane], h->read.thread / WARP * WARP + lane};
        if (races(m, read, own)) return read;
    }
    return (touch){0};
}

static void note_read(shared_memory *m, size_t word, touch now) {
    history *h = &m->words[word];
    const touch last = h->read;
    h->read = now;
    if (last.thread == now.thread || !last.time || last.time < m->block_barrier) return;
    if (last.thread / WARP == now.thread / WARP) {
        h->earlier_readers |= 1U << last.thread % WARP;
        m->read_times[word][last.thread % WARP] = last.time;
    } else
        h->foreign_read = last;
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
    for (size_t word = offset / WORD; word <= (offset + size - 1) / WORD; word++) {
        history *h = &m->words[word];
        if (races(m, h->written, now.thread)) return refuse(offset, writes, "wrote", &h->written);
        if (writes) {
            const touch read = racing_read(m, word, now.thread);
            if (read.time) return refuse(offset, writes, "read", &read);
            *h = (history){.written = now};
        } else if (h->written.time)
            note_read(m, word, now);
        else
            return refuse(offset, writes, "which was never written", NULL);
    }
    return m->bytes + offset;
}
