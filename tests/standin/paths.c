#include "paths.h"

#include <stdlib.h>

/* Beside a full shared memory, L1 has 28 KB. This is the share of one warp in seven. */
enum { CACHED_SECTORS = 4096 / SECTOR };

/* A warp's work since the last block barrier. */
typedef struct {
    uint64_t instructions, divisions, waits;
    uint64_t *runs;    /* of each piece */
    unsigned *visited; /* the pieces that have runs */
    size_t visited_count;
} stretch;

/* Its times are the numbers of instructions that it has run. */
typedef struct {
    stretch work;
    uint64_t time, next_wait;
    uint64_t cached[CACHED_SECTORS]; /* direct mapped */
} warp_path;

struct paths {
    tally *tally;
    bool *missed; /* for each instruction: in the piece that is running, by any thread */
    size_t first_missed, missed_end;
    bool has_barriers;
    unsigned count;
    warp_path warps[];
};

paths *paths_create(tally *t, unsigned warps) {
    paths *p = calloc(1, sizeof *p + warps * sizeof(warp_path));
    p->tally = t;
    p->count = warps;
    p->missed = calloc(t->code->instruction_count, sizeof *p->missed);
    p->first_missed = SIZE_MAX;
    for (unsigned k = 0; k < warps; k++) {
        p->warps[k].work.runs = calloc(t->code->piece_count, sizeof(uint64_t));
        p->warps[k].work.visited = calloc(t->code->piece_count, sizeof(unsigned));
    }
    return p;
}

void paths_free(paths *p) {
    for (unsigned k = 0; k < p->count; k++) {
        free(p->warps[k].work.runs);
        free(p->warps[k].work.visited);
    }
    free(p->missed);
    free(p);
}

void paths_load(paths *p, unsigned warp, unsigned instruction_index, uint64_t address) {
    const uint64_t sector = address / SECTOR;
    uint64_t *cached = &p->warps[warp].cached[sector % CACHED_SECTORS];
    tally_read(p->tally, sector);
    if (*cached == sector) return;
    *cached = sector;
    p->missed[instruction_index] = true;
    if (instruction_index < p->first_missed) p->first_missed = instruction_index;
    if (instruction_index >= p->missed_end) p->missed_end = instruction_index + 1;
}

/* A warp waits at the first use of a load that missed and was not fetched ahead. All loads that it
 * has issued by then arrive together. */
static void wait_for_loads(paths *p, warp_path *w) {
    for (size_t k = p->first_missed; k < p->missed_end; k++) {
        const instruction *load = &p->tally->code->instructions[k];
        const uint64_t issued = w->time - load->to_end, needed = issued + load->first_use;
        if (p->missed[k] && load->first_use) {
            const bool waits = issued >= w->next_wait;
            if (waits || needed < w->next_wait) w->next_wait = needed;
            w->work.waits += waits;
            p->tally->waits[k] += waits;
        }
        p->missed[k] = false;
    }
    p->first_missed = SIZE_MAX;
    p->missed_end = 0;
}

void paths_end_piece(paths *p, unsigned warp, unsigned piece_index) {
    warp_path *w = &p->warps[warp];
    const unsigned length = p->tally->code->pieces[piece_index].instructions;
    if (!w->work.runs[piece_index]++) w->work.visited[w->work.visited_count++] = piece_index;
    w->work.instructions += length;
    w->work.divisions += p->tally->code->pieces[piece_index].divisions;
    w->time += length;
    p->tally->step++;
    wait_for_loads(p, w);
}

static void end_stretch(tally *t, stretch *s, bool is_critical) {
    if (is_critical) {
        standin_count(COUNT_CRITICAL_INSTRUCTIONS, s->instructions);
        standin_count(COUNT_CRITICAL_DIVISIONS, s->divisions);
        standin_count(COUNT_CRITICAL_WAITS, s->waits);
    }
    for (size_t k = 0; k < s->visited_count; k++) {
        const unsigned index = s->visited[k];
        t->pieces[index].runs += s->runs[index];
        t->pieces[index].critical_runs += is_critical ? s->runs[index] : 0;
        s->runs[index] = 0;
    }
    s->instructions = s->divisions = s->waits = s->visited_count = 0;
}

static void end_stretches(paths *p) {
    unsigned busiest = 0;
    for (unsigned k = 1; k < p->count; k++)
        if (p->warps[k].work.instructions > p->warps[busiest].work.instructions) busiest = k;
    for (unsigned k = 0; k < p->count; k++)
        end_stretch(p->tally, &p->warps[k].work, k == busiest || !p->has_barriers);
}

void paths_pass_barrier(paths *p) {
    p->has_barriers = true;
    end_stretches(p);
}

void paths_end_block(paths *p) {
    end_stretches(p);
    p->has_barriers = false;
}
