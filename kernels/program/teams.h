/* How a GPU team runs a model's programs. The generated source makes model_<name> with one of the
 * macros here, and evaluate_own_stage() gives each lane or warp f at its own stage. */
#ifndef BIRK_KERNELS_PROGRAM_TEAMS_H
#define BIRK_KERNELS_PROGRAM_TEAMS_H

#include "method/scheme.h"

/* A compiled program takes one thread. */
#define COMPILED(name)                                                                   \
    OUTLINED void lone_##name(const double *numbers, vec held, real t, vec y, vec out) { \
        program_##name(numbers, held, t, y, out);                                        \
    }                                                                                    \
    KERNEL void model_##name(state *s, real t, vec y, vec out) {                         \
        ONCE lone_##name(s->work->numbers, s->held, t, y, out);                          \
    }

/* y + Z_j, as the argument of f. */
struct stage_point {
    vec y, z;
    int stages;
    __device__ real operator[](int i) const { return y[i] + z[i * stages]; }
};

#ifdef IN_CREW
#include "lanes/crew.h"
#include "program/passes.h"

OUTLINED void run_packed(const job *work, int start, int warp, vec frame, vec out, int stride) {
    run_passes(work->code, start, warp, work->numbers, frame, out, stride);
}

/* What a program in packed passes reads, and where it is in the table. */
struct packed {
    int start, warps, inputs, held;
};

KERNEL void fill_frame(state *s, packed program, vec frame, real t, auto y) {
    ONCE frame[0] = 1.0, frame[1] = t;
    EACH (i, program.inputs) frame[2 + i] = y[i];
    EACH (k, program.held) frame[2 + program.inputs + k] = s->held[k];
}

/* A program that is dealt over all warps needs the crew. */
KERNEL void evaluate_packed(state *s, packed program, real t, vec y, vec out) {
    fill_frame(s, program, s->registers, t, y);
    if (program.warps > 1)
        return call_crew(s, {.kind = TASK_PROGRAM, .start = program.start, .out = out});
    run_packed(s->work, program.start, 0, s->registers, out, 1);
    team_wait();
}

#define PACKED(name, ...)                                        \
    KERNEL void model_##name(state *s, real t, vec y, vec out) { \
        evaluate_packed(s, packed{__VA_ARGS__}, t, y, out);      \
    }

KERNEL void evaluate_own_stage(state *s, const scheme *m, int j) {
    const packed program = STAGE_PROGRAM;
    const vec frame = s->registers + own_warp() * STAGE_FRAME;
    fill_frame(s, program, frame, stage_time(s, m, j), stage_point{s->y, s->z + j, m->stages});
    run_packed(s->work, program.start, 0, frame, s->stage_f + j, m->stages);
}
#else
/* Row i of F_j, as the result of f. */
struct stage_rates {
    vec first;
    int stages;
    __device__ real &operator[](int i) const { return first[i * stages]; }
};

KERNEL void program_rhs(const double *numbers, vec held, real t, auto y, auto out);

KERNEL void evaluate_own_stage(state *s, const scheme *m, int j) {
    program_rhs(s->work->numbers, s->held, stage_time(s, m, j),
                stage_point{s->y, s->z + j, m->stages}, stage_rates{s->stage_f + j, m->stages});
}
#endif

#endif
