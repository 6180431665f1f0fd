#include "workload.h"

#include <math.h>
#include <stdlib.h>

#include "variation.h"

/* Steps of this share of a circle leave the most even gaps, however many are taken. */
static const double GOLDEN_SHARE = 0.6180339887498949;

/* No batch is drawn or resumed. */
static const char FOR_RESULTS[] = "plot-column plot-x plot-y resume";

static birk_code make_sweep(const workload *w, const char *except, const argument *settings,
                            birk_sweep **sweep) {
    birk_options *options = shared_options(
        w->call, formatted("%s %s %s", except, FOR_RESULTS, w->own.name ? "shard" : ""));
    for (; settings->name; settings++)
        require(birk_options_set(options, settings->name, settings->value));
    birk_code code = birk_sweep_create(w->model, options, sweep);
    birk_options_free(options);
    /* Only a prepared sweep lets an axis replace a value of --set. */
    if (code == BIRK_OK && w->own.name) code = birk_sweep_prepare(*sweep);
    if (code == BIRK_OK && w->own.name)
        code = birk_sweep_vary(*sweep, w->own.name, w->own.values, MOST_STRATA, 0);
    return code == BIRK_OK ? birk_sweep_select(*sweep, NULL, 0) : code;
}

birk_code workload_open(const workload *w, const char *except, const argument *settings,
                        birk_sweep **sweep) {
    *sweep = NULL;
    birk_code code = make_sweep(w, except, settings, sweep);
    if (code == BIRK_OK) code = birk_sweep_prepare(*sweep);
    if (code == BIRK_CANCELLED) require(code);
    if (code == BIRK_OK) return code;
    birk_sweep_free(*sweep);
    *sweep = NULL;
    return code;
}

static int common_divisor(int a, int b) {
    while (b) {
        const int rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* An anchor at the same place in each stratum could fall in step with a grid's faster axes. */
static void stratify(workload *w) {
    const int count = w->strata_count = w->count < MOST_STRATA ? (int)w->count : MOST_STRATA;
    unsigned short seed[3] = {1, 2, 3};
    int stride = (int)(count * GOLDEN_SHARE);
    while (common_divisor(stride, count) != 1) stride++;
    for (int rank = 0; rank < count; rank++) {
        const int k = (count / 2 + rank * stride) % count;
        const int64_t from = w->count * k / count, length = w->count * (k + 1) / count - from;
        w->strata[k] = (stratum){w->first + from, length,
                                 w->first + from + (int64_t)(erand48(seed) * (double)length), rank};
    }
}

bool is_varied(const invocation *call) {
    return given(call, "vary", NULL) || given(call, "params", NULL) || given(call, "records", NULL);
}

workload *workload_create(const invocation *call, const birk_model *model) {
    workload *w = allocate(1, sizeof *w);
    *w = (workload){call, model, .count = MOST_STRATA};
    if (is_varied(call)) {
        birk_sweep *sweep = NULL;
        require(make_sweep(w, "", (argument[]){{0}}, &sweep));
        w->first = (int64_t)birk_sweep_figure(sweep, "shard_first");
        w->count = (int64_t)birk_sweep_figure(sweep, "shard_systems");
        birk_sweep_free(sweep);
    } else {
        w->own.name = choose_variation(call, model, &w->own.least, &w->own.most);
        for (int k = 0; k < MOST_STRATA; k++)
            w->own.values[k] =
                w->own.least + (w->own.most - w->own.least) * fmod(k * GOLDEN_SHARE, 1);
    }
    if (w->count == 0) die(EXIT_USAGE, "this sweep has no systems, so there is nothing to time");
    stratify(w);
    return w;
}

void workload_draw(const workload *w, int64_t size, int64_t *systems) {
    const int64_t rest = size % w->count;
    for (int64_t k = 0; k < size - rest; k++) *systems++ = w->first + k % w->count;
    for (const stratum *s = w->strata; s < w->strata + w->strata_count; s++) {
        const int64_t share = rest / w->strata_count + (s->rank < rest % w->strata_count);
        for (int64_t k = 0; k < share; k++)
            *systems++ = s->first + (s->anchor - s->first + k) % s->count;
    }
}

const stratum *workload_stratum(const workload *w, int64_t system) {
    return &w->strata[((system - w->first + 1) * w->strata_count - 1) / w->count];
}
