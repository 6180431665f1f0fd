/* birk sweep */
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "launcher.h"

static const double SHOWN_AFTER = 0.5, SHOWN_EVERY = 0.2;

typedef struct {
    bool on_terminal, started, shown;
    double start, last;
    int64_t done_at_start;
} meter;

static const char *duration(double seconds, char *buffer, size_t size) {
    snprintf(buffer, size,
             seconds < 100    ? "%.0f s"
             : seconds < 6000 ? "%.0f min"
                              : "%.1f h",
             seconds < 100    ? ceil(seconds)
             : seconds < 6000 ? seconds / 60
                              : seconds / 3600);
    return buffer;
}

static int on_progress(void *user, int64_t done, int64_t total) {
    meter *m = user;
    const double now = seconds_now();
    if (!m->started) {
        *m = (meter){m->on_terminal, true, false, now, now + SHOWN_AFTER - SHOWN_EVERY, done};
        catch_signals();
    }
    if (m->on_terminal && now - m->last >= SHOWN_EVERY) {
        char left[32];
        const double rate = (double)(done - m->done_at_start) / (now - m->start);
        fprintf(stderr, "\r%5.1f%%  %lld of %lld systems", 100.0 * (double)done / (double)total,
                (long long)done, (long long)total);
        if (rate > 0)
            fprintf(stderr, ", %s left",
                    duration((double)(total - done) / rate, left, sizeof left));
        fputs("\033[K", stderr);
        m->last = now;
        m->shown = true;
    }
    return interruption();
}

/* Fallbacks go on the account's own line; warnings get theirs. */
static const char *print_warnings(const birk_solver *solver) {
    const char *fallbacks = "";
    for (const char *line = birk_solver_info(solver, "notes"); *line;
         line = strchr(line, '\n') + 1) {
        const int length = (int)strcspn(line, "\n");
        if (strncmp(line, "warning", strlen("warning")) == 0)
            fprintf(stderr, "birk: %.*s\n", length, line);
        else
            fallbacks = formatted("%s; %.*s", fallbacks, length, line);
    }
    return fallbacks;
}

static int give_account(const birk_sweep *sweep, int ranks, bool verified) {
    const birk_solver *solver = birk_sweep_solver(sweep);
    const double systems = birk_sweep_figure(sweep, "systems"),
                 failed = birk_sweep_figure(sweep, "failed"),
                 doubtful = birk_sweep_figure(sweep, "doubtful"),
                 resumed = birk_sweep_figure(sweep, "resumed"),
                 threads = birk_solver_figure(solver, "threads");
    const char *backend = birk_solver_info(solver, "backend"), *fallbacks = print_warnings(solver);
    fprintf(stderr, "birk: %.0f system%s%s in %.3g s, %s on %s (%s%s)%s\n", systems,
            systems == 1 ? "" : "s", resumed > 0 ? formatted(" (%.0f resumed)", resumed) : "",
            birk_sweep_figure(sweep, "seconds"), birk_solver_info(solver, "method"), backend,
            ranks > 1 ? formatted("%d ranks, each ", ranks) : "",
            strcmp(backend, "cuda") == 0
                ? birk_solver_info(solver, "hardware")
                : formatted("%.0f thread%s", threads, threads == 1 ? "" : "s"),
            fallbacks);
    if (verified)
        fprintf(stderr, "birk: verified: %.0f of %.0f systems are over %d times the tolerance%s\n",
                doubtful, systems, BIRK_DOUBTFUL,
                doubtful > 0 ? "; see error_estimate, and tighten --rtol and --atol" : "");
    if (failed > 0)
        fprintf(stderr, "birk: %.0f of %.0f systems failed %s\n", failed, systems,
                birk_sweep_first_failure(sweep));
    return failed > 0 ? EXIT_SOME_FAILED : 0;
}

static int run(const invocation *call) {
    birk_options *options = shared_options(call, "");
    mpi_place place = {0, 1, 0, 1};
    const mpi_calls *mpi = join_ranks(call, options, &place);
    birk_model *model = open_model(call, NULL);
    birk_sweep *sweep = NULL;
    require(birk_sweep_create(model, options, &sweep));
    if (mpi)
        birk_sweep_distribute(sweep, place.rank, place.count, mpi->send, mpi->receive, mpi->poll,
                              NULL);

    const char *output = given(call, "output", NULL);
    meter m = {.on_terminal = isatty(STDERR_FILENO) &&
                              (output || given(call, "summary", NULL) || !isatty(STDOUT_FILENO))};
    birk_sweep_on_progress(sweep, on_progress, &m);
    const birk_code code = birk_sweep_run(sweep, STDOUT_FILENO);
    if (m.shown) fputs("\r\033[K", stderr);
    if (code == BIRK_CANCELLED)
        die_interrupted(output && m.started ? "; the same command with --resume goes on from here"
                                            : "");
    require(code);
    const int status =
        place.rank == 0 ? give_account(sweep, place.count, given(call, "verify", NULL)) : 0;
    birk_sweep_free(sweep);
    birk_model_free(model);
    birk_options_free(options);
    if (mpi) mpi->finish();
    return status;
}

const command SWEEP = {
    "sweep",
    "MODEL",
    "Solve a model for many parameter values or start values",
    "solver sweep",
    (const option[]){STOP_OPTION, {0}},
    "prothero-robinson --vary lambda=log:-1:-1e6:100000 -o pr.npy\n"
    "kaps --vary mu=log:10:1e5:5 --method nIRK4 --steps 15\n"
    "my.ode --params runs.csv --at lin:0:10:101 --rtol 1e-8 -o out.npy\n"
    "flame --vary delta=loguniform:1e-4:0.1 --samples 100000 --stop 'y > 0.5' --summary\n",
    run};
