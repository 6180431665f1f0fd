/* calls short|sweep|solve|peak: what command.py times from C. Prints the best time, in seconds. */
#include <birk/birk.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static void require(birk_code code) {
    if (code == BIRK_OK) return;
    fprintf(stderr, "%s\n", birk_error_message());
    exit(EXIT_FAILURE);
}

/* Kaps over mu with a sweep's outputs, in fresh arrays. Gives the time of each of `runs` runs after
 * a first, or with none the time of everything. */
static double time_kaps(size_t count, const char *threads, int runs) {
    double *mu = calloc(count, sizeof *mu);
    for (size_t k = 0; k < count; k++) mu[k] = 10 * pow(1e4, (double)k / (double)count);
    double start = now(), *results = malloc(6 * count * sizeof *results);
    birk_model *model = NULL;
    birk_options *options = NULL;
    birk_solver *solver = NULL;
    require(birk_model_open("kaps", &model));
    require(birk_options_create(&options));
    require(birk_options_set(options, "backend", "cpu"));
    require(threads ? birk_options_set(options, "threads", threads) : BIRK_OK);
    require(birk_solver_create(model, options, &solver));
    require(birk_solver_bind_input(solver, "mu", mu, sizeof *mu));
    int is_count = 0;
    for (size_t k = 0; birk_solver_output(solver, k, &is_count); k++) {
        const char *name = birk_solver_output(solver, k, NULL);
        void *to = results + k * count;
        require(is_count ? birk_solver_bind_count(solver, name, to, 8)
                         : birk_solver_bind_output(solver, name, to, 8));
    }
    require(birk_solver_run(solver, count));
    if (runs) start = now();
    for (int run = 0; run < runs; run++) require(birk_solver_run(solver, count));
    const double seconds = (now() - start) / (runs ? runs : 1);
    birk_solver_free(solver);
    birk_options_free(options);
    birk_model_free(model);
    free(results);
    free(mu);
    return seconds;
}

/* The time of one FP64 multiply-add, with enough independent ones in flight to fill the core. */
static double time_multiply_add(void) {
#ifdef __AVX512F__
    enum { WIDTH = 8 };
#elif defined(__AVX__)
    enum { WIDTH = 4 };
#else
    enum { WIDTH = 2 };
#endif
    enum { CHAINS = 12, ROUNDS = 10000000 };
    typedef double vector __attribute__((vector_size(8 * WIDTH)));
    static volatile double seed = 0.5;
    vector x[CHAINS], factor = (vector){0} + seed;
    for (int k = 0; k < CHAINS; k++) x[k] = factor * (double)k;
    const double start = now();
    for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 12
        for (int k = 0; k < CHAINS; k++) x[k] = x[k] * factor + factor;
    }
    for (int k = 0; k < CHAINS; k++) seed = x[k][k % WIDTH] / 2;
    return (now() - start) / ((double)ROUNDS * CHAINS * WIDTH);
}

int main(int count, char **words) {
    const char *what = count == 2 ? words[1] : "";
    double best = INFINITY;
    for (int repeat = 0; repeat < 7; repeat++) {
        if (strcmp(what, "short") == 0) best = fmin(best, time_kaps(1, "1", 10000));
        if (strcmp(what, "sweep") == 0) best = fmin(best, time_kaps(100000, NULL, 0));
        if (strcmp(what, "solve") == 0) best = fmin(best, time_kaps(1000000, NULL, 1));
        if (strcmp(what, "peak") == 0) best = fmin(best, time_multiply_add());
    }
    printf("%.6g\n", best);
    return isfinite(best) ? EXIT_SUCCESS : EXIT_FAILURE;
}
