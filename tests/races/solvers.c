/* Threads share a model, and each has a solver with threads of its own and its own last error. */
#include <birk/birk.h>
#include <math.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { SYSTEMS = 100, THREADS = 4 };

typedef struct {
    const birk_model *model;
    const char *backend;
    bool good;
} errand;

static bool solves_decay(birk_solver *solver) {
    double k[SYSTEMS], y[SYSTEMS];
    for (int s = 0; s < SYSTEMS; s++) k[s] = 1 + s;
    if (birk_solver_bind_input(solver, "k", k, sizeof *k) ||
        birk_solver_bind_output(solver, "y", y, sizeof *y) || birk_solver_run(solver, SYSTEMS))
        return false;
    bool good = true;
    for (int s = 0; s < SYSTEMS; s++) good &= fabs(y[s] * (1 + k[s] * 0.03) - 1) < 1e-6;
    return good;
}

static void *solve_alone(void *argument) {
    errand *e = argument;
    birk_options *options = NULL;
    birk_solver *solver = NULL;
    e->good =
        !birk_options_create(&options) && !birk_options_set(options, "backend", e->backend) &&
        !birk_options_set(options, "threads", "3") && !birk_options_set(options, "t1", "0.03") &&
        !birk_solver_create(e->model, options, &solver) && solves_decay(solver) &&
        birk_options_set(options, "rtol", e->backend) && strstr(birk_error_message(), e->backend);
    if (!e->good) fprintf(stderr, "failed on %s: %s\n", e->backend, birk_error_message());
    birk_solver_free(solver);
    birk_options_free(options);
    return NULL;
}

int main(void) {
    birk_model *model = NULL;
    errand errands[THREADS];
    pthread_t threads[THREADS];
    if (birk_model_parse("par k=1\ny'=-k*y^2\ninit y=1", "decay", &model)) return 1;
    for (int k = 0; k < THREADS; k++) {
        errands[k] = (errand){model, k % 2 ? "cpu" : "portable", false};
        if (pthread_create(&threads[k], NULL, solve_alone, &errands[k])) return 1;
    }
    bool good = true;
    for (int k = 0; k < THREADS; k++) good &= !pthread_join(threads[k], NULL) && errands[k].good;
    birk_model_free(model);
    return !good;
}
