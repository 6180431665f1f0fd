/* A back end runs the stepper on one problem. */
#ifndef BIRK_BACKEND_BACKEND_H
#define BIRK_BACKEND_BACKEND_H

#include "base/text.h"
#include "birk/tableau.h"
#include "codegen/layout.h"
#include "model/model.h"

/* Which vector functions the CPU's kernels call. Both kinds follow the build, so that they agree.
 */
#ifdef __GLIBC__
#define GLIBC_MINOR __GLIBC_MINOR__
#else
#define GLIBC_MINOR 0
#endif

typedef enum {
    SOLVER_SPARSE,
    SOLVER_DENSE,
    SOLVER_CUBLAS,
    SOLVER_CUSOLVER,
    SOLVER_AUTO
} linear_solver;
/* As the option "linear" spells them. */
extern const char *const LINEAR_NAMES[SOLVER_AUTO + 1];

/* A team has lanes or warps, whichever suits the problem. */
typedef enum { LAYOUT_THREAD, LAYOUT_TEAM, LAYOUT_LANES, LAYOUT_WARPS, LAYOUT_AUTO } gpu_layout;
extern const char *const LAYOUT_NAMES[LAYOUT_AUTO + 1];

typedef struct team_plan team_plan;

/* All that a kernel is specialised to. */
typedef struct {
    const birk_model *model;
    shape sizes;
    const char *method;
    const birk_tableau *tableau; /* NULL for a Rosenbrock method */
    scheme first, second;
    linear_solver linear;
    gpu_layout layout;     /* as asked for */
    bool is_double;        /* no single precision is wanted */
    const team_plan *team; /* with sizes.team */
} problem;

/* What a GPU has to beat to be taken. With no cores, it need beat nothing. */
typedef struct {
    int cores;
    double attempts; /* a second, on each */
    int64_t systems; /* that there are to solve, or 0 if that is not known */
} rival;

typedef struct {
    int threads;
    const char *devices;
    int64_t expected; /* systems over all runs, or 0 if that is not known */
    rival cpu;
} placement;

typedef struct {
    birk_progress callback;
    void *user;
    double period, last;
} watcher;

/* Calls the callback if it is due. True if that cancels the run. */
bool watcher_cancels(watcher *w, int64_t done, int64_t total);
_Noreturn void fail_cancelled(void);

typedef struct {
    job work;
    watcher *watch;
    const double
        *constants; /* input k is the solver's own, on the host, if it points to constants[k] */
    bool on_device; /* the other columns are device memory */
    void *stream;
    int64_t finished, retries; /* results */
} request;

typedef struct block_stream block_stream; /* see stream.h */

typedef struct backend backend;
struct backend {
    void (*run)(backend *self, request *r); /* on the request's columns */
    block_stream *stream;                   /* the other way to run it */
    /* On a GPU, after a run on its own memory: has `host` solve the systems to be retried. */
    void (*hand_over)(backend *self, backend *host, request *r);
    /* On a GPU: why its kernels cannot use this address, or NULL if they can. */
    const char *(*cannot_reach)(backend *self, arena *memory, const void *address);
    const char *name, *hardware;
    const char *layout;    /* on a GPU: "thread" or "team" */
    string_list notes;     /* warnings */
    const char *late_note; /* one from a run, until someone takes it; or NULL */
    int threads, lanes;    /* lanes: systems in flight over all threads */
    int vector_width;      /* where that picks the maths functions; else 0 */
    bool is_device, simulated;
    double compile_seconds, kernel_seconds, copy_seconds;
};

/* The problem must outlive the back end. Fails with BIRK_ERROR_SYSTEM where it cannot work. */
typedef backend *backend_factory(arena *memory, const problem *p, placement where);
backend_factory cpu_backend, portable_backend, cuda_backend;
/* cpu, with portable's kernel until its own is worth the wait. */
backend_factory tiered_cpu_backend;

/* About how many operations an attempted step takes. */
double problem_cost(const problem *p);
static inline int problem_outputs(const problem *p) { return row_start(&p->sizes, ROW_END); }

/* Whether NVIDIA's driver is installed. This does not start it. */
bool has_cuda_driver(void);

/* A field of the first processor in /proc/cpuinfo, or "unknown". */
const char *processor_field(arena *memory, const char *name);

void cuda_describe_kernel(text *out, const problem *p, const char *architecture, const char *what);
void cuda_describe_devices(text *out);

#endif
