#include "backend/cuda/layout.h"

#include <math.h>
#include <stdlib.h>

#include "backend/cache.h"
#include "backend/emit.h"
#include "backend/team.h"

enum {
    FEWEST_UNKNOWNS = 24, /* states times stages, below which no team can win */
    TRIAL_ATTEMPTS = 16,
    TRIAL_SYSTEMS = 512 /* for each multiprocessor, which they fill in any layout */
};
/* Operations an attempt, summed over the systems. They take some 20 s on a large GPU, which is
 * about what compiling the other candidates does. */
static const double LONG_RUN = 2e11;

static int length_in_levels(const problem *p, int program) {
    return is_compiled_for_team(p, program) ? 0 : program_length(&p->model->code, program);
}

/* A lone thread is slow for its traffic with device memory, which registers spare it. Nor has it
 * much where most of the work is in compiled programs, which a team would share at a loss. */
static bool suits_teams(const problem *p) {
    enum { ITERATIONS = 3, TRAFFIC_OF_STATE = 16 }; /* the second in operations of the LU */
    if (p->sizes.linear != LINEAR_SPARSE) return p->sizes.linear == LINEAR_LIBRARY;
    if (fits_in_registers(p)) return false;
    return !is_compiled(p, PROGRAM_rhs, TARGET_GPU) ||
           !is_compiled(p, PROGRAM_jacobian, TARGET_GPU) ||
           length_in_levels(p, PROGRAM_rhs) + length_in_levels(p, PROGRAM_jacobian) / ITERATIONS <
               p->model->lu.ops.count + TRAFFIC_OF_STATE * p->sizes.states;
}

problem suggested_layout(arena *memory, const problem *p, int shared_bytes) {
    const bool teams = p->layout == LAYOUT_AUTO ? suits_teams(p) : p->layout == LAYOUT_TEAM;
    return teams ? problem_for_team(memory, p, 0, shared_bytes) : *p;
}

static bool has_choice(const problem *p) {
    return p->layout != LAYOUT_THREAD && p->sizes.linear == LINEAR_SPARSE &&
           p->sizes.states * p->sizes.stages >= FEWEST_UNKNOWNS;
}

static text keep_size(arena *memory, const char *scratch, void *size) {
    (void)scratch;
    text kept = text_create(memory);
    text_printf(&kept, "%d\n", *(int *)size);
    return kept;
}

/* The remembered size, or -1. A `winner` is remembered if there is none. */
static int remembered(const gpus *self, arena *scratch, int *winner) {
    const problem *p = self->problem;
    const char *key = arena_printf(scratch, "%s %s %d %d\n%s", self->base->hardware,
                                   LAYOUT_NAMES[p->layout], p->model->code.groups.count,
                                   p->model->lu.ops.count, kernel_source(scratch, p, TARGET_GPU));
    const cache_entry entry = cache_get(scratch, key, ".layout", winner ? keep_size : NULL, winner);
    const int size = entry.path ? (int)strtol(entry.content.data, NULL, 10) : -1;
    arena_reset(scratch);
    return size;
}

layout_choice layout_choose(arena *memory, gpus *devices, int64_t expected) {
    const problem *p = devices->problem;
    arena *scratch = arena_child(memory);
    const int size = has_choice(p) ? remembered(devices, scratch, NULL) : -1;
    gpus_adopt(devices,
               size >= 0
                   ? size
                   : suggested_layout(scratch, p, devices->each->device->shared_bytes).sizes.team);
    arena_reset(scratch);
    return (layout_choice){devices, scratch, size >= 0 || !has_choice(p), expected, 0};
}

static int only_cancels(void *user, int64_t done, int64_t total) {
    const request *r = user;
    (void)done, (void)total;
    return r->watch->callback(r->watch->user, r->finished, r->work.count);
}

/* The first attempts of the first systems, whose results go nowhere. A first launch is short and
 * finds the device cold, so the second run counts. */
static double time_trial(const layout_choice *choice, const request *r, const stream_plan *plan,
                         int64_t count) {
    gpus *self = choice->devices;
    watcher watch = {r->watch->callback ? only_cancels : NULL, (void *)r, r->watch->period, 0};
    stream_plan shortened = plan ? *plan : (stream_plan){0};
    shortened.count = count;
    shortened.block = shortened.digested = 0;
    for (int round = 0; round < 2; round++) {
        request trial = *r;
        trial.watch = &watch;
        trial.work.count = count;
        trial.work.max_steps = TRIAL_ATTEMPTS;
        trial.work.steps = fmin(trial.work.steps, TRIAL_ATTEMPTS);
        if (!plan)
            trial.work.outputs = NEW(choice->scratch, column, problem_outputs(self->problem));
        gpus_run(self, &trial, plan ? &shortened : NULL);
    }
    return self->base->kernel_seconds;
}

static int fastest_layout(const layout_choice *choice, const request *r, const stream_plan *plan,
                          int64_t count) {
    gpus *self = choice->devices;
    const int team = problem_for_team(choice->scratch, self->problem, 0,
                                      self->each->device->shared_bytes)
                         .sizes.team,
              candidates[] = {self->size, self->size ? 0 : team, team / 2, 2 * team};
    int best = self->size;
    double least = INFINITY;
    for (int k = 0; k < COUNT(candidates); k++) {
        const int size = candidates[k];
        if (size ? size < SMALLEST_TEAM || size > LARGEST_TEAM
                 : self->problem->layout == LAYOUT_TEAM)
            continue;
        gpus_adopt(self, size);
        const double seconds = time_trial(choice, r, plan, count);
        if (seconds < least) best = size;
        least = fmin(least, seconds);
    }
    return best;
}

/* Whether the source has so many systems now, as a trial cannot wait for more. */
static bool has_ready(const system_source *source, int64_t count) {
    for (system_range next = {0, 0}; count > 0; count -= next.count) {
        next = source->range_from(source->user, next.first + next.count);
        if (next.count <= 0) return false;
    }
    return true;
}

void layout_reconsider(layout_choice *choice, const request *r, const stream_plan *plan) {
    gpus *self = choice->devices;
    const int64_t count =
        (int64_t)TRIAL_SYSTEMS * self->each->device->multiprocessors * self->count;
    choice->asked += r->work.count;
    if (choice->is_final || r->work.retries_only || r->work.count < count ||
        (double)GREATER(choice->expected, choice->asked) * problem_cost(self->problem) < LONG_RUN ||
        (plan && !has_ready(&plan->source, count)))
        return;
    choice->is_final = true;
    int winner = fastest_layout(choice, r, plan, count);
    gpus_adopt(self, winner);
    remembered(self, choice->scratch, &winner);
}
