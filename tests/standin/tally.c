/* What is hot is the least that a cache must hold to serve 99% of the warps' fetches. */
#include "tally.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { INSTRUCTION_BYTES = 16, FIRST_ROOM = 1 << 10 };
static const double HOT_SHARE = 0.99;

/* An entry of an open-addressed hash table. No table lies in sector 0. */
typedef struct sector {
    uint64_t number, reads, last_step;
} sector;

typedef struct {
    uint64_t uses, bytes;
} cached;

tally *tally_create(const listing *code) {
    tally *t = malloc(sizeof *t);
    *t = (tally){code, calloc(code->piece_count, sizeof *t->pieces),
                 calloc(code->instruction_count, sizeof *t->waits),
                 calloc(FIRST_ROOM, sizeof(sector)), .sector_room = FIRST_ROOM};
    return t;
}

static sector *find_sector(const tally *t, uint64_t number) {
    size_t k = number * 0x9e3779b97f4a7c15 >> 32 & (t->sector_room - 1);
    while (t->sectors[k].number && t->sectors[k].number != number)
        k = (k + 1) & (t->sector_room - 1);
    return &t->sectors[k];
}

static void make_room(tally *t) {
    sector *old = t->sectors;
    t->sector_room *= 2;
    t->sectors = calloc(t->sector_room, sizeof(sector));
    for (size_t k = 0; k < t->sector_room / 2; k++)
        if (old[k].number) *find_sector(t, old[k].number) = old[k];
    free(old);
}

void tally_read(tally *t, uint64_t sector_number) {
    sector *s = find_sector(t, sector_number);
    t->sector_count += !s->number;
    *s = (sector){sector_number, s->reads + (!s->number || s->last_step != t->step), t->step};
    if (2 * t->sector_count > t->sector_room) make_room(t);
}

static int most_used_first(const void *a, const void *b) {
    const uint64_t x = ((const cached *)a)->uses, y = ((const cached *)b)->uses;
    return (x < y) - (x > y);
}

/* Frees the items. */
static uint64_t hot_bytes(cached *items, size_t count) {
    uint64_t all = 0, served = 0, bytes = 0;
    qsort(items, count, sizeof *items, most_used_first);
    for (size_t k = 0; k < count; k++) all += items[k].uses;
    for (size_t k = 0; (double)served < HOT_SHARE * (double)all; k++) {
        served += items[k].uses;
        bytes += items[k].bytes;
    }
    free(items);
    return bytes;
}

static uint64_t hot_code(const tally *t) {
    cached *items = calloc(t->code->instruction_count, sizeof *items);
    for (size_t k = 0; k < t->code->instruction_count; k++)
        items[k] = (cached){t->pieces[t->code->instructions[k].piece].runs, INSTRUCTION_BYTES};
    return hot_bytes(items, t->code->instruction_count);
}

static uint64_t hot_tables(const tally *t) {
    cached *items = calloc(t->sector_room, sizeof *items);
    for (size_t k = 0; k < t->sector_room; k++) items[k] = (cached){t->sectors[k].reads, SECTOR};
    return hot_bytes(items, t->sector_room);
}

/* A CUBIN's PTX keeps its line numbers but not its source lines, which bench/profile.py finds. */
static void write_profile(const tally *t, const char *path) {
    FILE *file = fopen(path, "we");
    if (!file) {
        perror(path);
        return;
    }
    fputs("ptx_line,warp_instructions,critical_instructions,warp_fp64,warp_waits\n", file);
    for (size_t k = 0; k < t->code->instruction_count; k++) {
        const instruction *i = &t->code->instructions[k];
        const piece_tally *p = &t->pieces[i->piece];
        if (p->runs)
            fprintf(file, "%u,%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 "\n", i->line, p->runs,
                    p->critical_runs, p->runs * i->fp64, t->waits[k]);
    }
    fclose(file);
}

void tally_close(tally *t) {
    const char *profile = getenv("BIRK_STANDIN_PROFILE");
    const uint64_t code_bytes = hot_code(t);
    standin_count(COUNT_HOT_CODE_BYTES, code_bytes);
    standin_count(COUNT_HOT_TABLE_BYTES, hot_tables(t));
    if (profile && code_bytes) write_profile(t, profile);
    free(t->pieces);
    free(t->waits);
    free(t->sectors);
    free(t);
}
