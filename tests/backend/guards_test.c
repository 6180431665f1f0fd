/* No kernel reaches past the end of an array: with guard cells, it gives the same results. */
#include "support.h"

/* It has a switch, an event, a pole, a constraint, and a state that sinks and returns. */
#define HYBRID                                                                               \
    "par a=8,k=1\nx'=(t-a)*x\nc'=-k*c/(1e-3+c)+heav(t-k)/2\nn'=0\nq'=heav(z-0.5)\n0=z-c*c\n" \
    "solv z\nglobal 1 t-3*k {n=n+c;x=2*x}\ninit x=1,c=1\n"
#define SMOOTH "par k=1\nx'=v\nv'=-k*x-v/(1+x^2)\ninit x=1\n"

static void expect_no_overrun(const char *layout, const char *model, const char *options) {
    const char *run = format("birk sweep %s --vary k=1,1.5 --t1 5 --rtol 1e-4 %s",
                             write_file("m.ode", model), options);
    expect_agreement(csv_parse(succeed("BIRK_GUARD_CELLS=1 %s %s", run, layout).out),
                     csv_parse(succeed("%s --backend portable", run).out), 1e-3, layout);
}

COMPILING(guards, hold_on_the_cpu) {
    need_backend("cpu");
    expect_no_overrun("--backend cpu", HYBRID, "--at 2,5 --sensitivity k");
}

/* Sensitivities take double precision, and so other arrays than a run without them. */
COMPILING(guards, hold_for_gpu_lanes) {
    need_backend("cuda");
    expect_no_overrun("--layout lanes", HYBRID, "--at 2,5 --sensitivity k");
    expect_no_overrun("--layout lanes", HYBRID, "--at 2,5");
}

COMPILING(guards, hold_for_gpu_warps) {
    need_backend("cuda");
    expect_no_overrun("--layout warps", HYBRID, "--at 2,5 --sensitivity k");
    expect_no_overrun("--layout warps", HYBRID, "--at 2,5");
}

COMPILING(guards, hold_for_a_gpu_thread) {
    need_backend("cuda");
    expect_no_overrun("--backend cuda --layout thread", SMOOTH, "--at 2,5 --columns 'x,max(v)'");
}
