#include "backend/backend.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <string.h>

#include "base/file.h"

const char *const LINEAR_NAMES[] = {"sparse", "dense", "cublas", "cusolver", "auto"};

const char *const LAYOUT_NAMES[] = {"thread", "team", "lanes", "warps", "auto"};

bool watcher_cancels(watcher *w, int64_t done, int64_t total) {
    if (!w->callback) return false;
    double now = seconds_now();
    if (now - w->last < w->period) return false;
    w->last = now;
    return w->callback(w->user, done, total) != 0;
}

void fail_cancelled(void) { fail(BIRK_CANCELLED, "the run was cancelled"); }

double problem_cost(const problem *p) {
    enum { ITERATIONS = 3, OVERHEAD = 200 };
    const double n = p->sizes.states, s = p->sizes.stages, rows = p->sizes.coupled ? n * s : n;
    double linear = p->sizes.linear == LINEAR_SPARSE ? 2.0 * p->model->lu.ops.count
                                                     : rows * rows * (rows / 3 + ITERATIONS);
    const double rhs = program_length(&p->model->code, PROGRAM_rhs), k = p->sizes.rosenbrock_stages;
    const double own =
        k > 0 ? 2 * linear + k * (k * n + rhs) : s * (linear + ITERATIONS * (3 * s * n + rhs));
    return OVERHEAD + own * (1 + p->sizes.sensitivities / 2.0);
}

bool has_cuda_driver(void) { return dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL) != NULL; }

const char *processor_field(arena *memory, const char *name) {
    enum { FIRST_PROCESSOR = 4096 };
    static const char PATH[] = "/proc/cpuinfo";
    if (!file_exists(PATH)) return "unknown";
    char all[FIRST_PROCESSOR + 1] = "\n";
    arena *open = arena_child(memory);
    file_read(file_open(open, PATH, O_RDONLY), all + 1, FIRST_PROCESSOR - 1);
    arena_reset(open);
    const char *line = strstr(all, arena_printf(memory, "\n%s\t", name)),
               *colon = line ? strchr(line, ':') : NULL;
    return colon ? trimmed(memory, colon + 1, strcspn(colon + 1, "\n")) : "unknown";
}
