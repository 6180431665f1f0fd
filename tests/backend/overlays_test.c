/* The scratch arrays that share memory in kernels/arrays.h never hold two meanings at once: a
 * kernel that gives each name its own memory has bitwise identical results. */
#include "support.h"

/* It has a switch, an event, a pole, a state that empties, and one that sinks and returns. */
#define HYBRID                                                                            \
    "par a=8,k=1\nx'=(t-a)*x\nc'=-k*c/(1e-9+c)\ny'=v\nv'=(1-y^2)*v*100-y*100+heav(t-k)\n" \
    "n'=0\nglobal 1 t-3*k {n=n+y;x=2*x}\ninit x=1,c=1,y=2\n"

static void expect_no_use_of_overlays(const char *model, const char *options) {
    need_backend("cpu");
    const char *run =
        format("birk sweep %s --vary k=lin:1:2:9 %s", write_file("m.ode", model), options);
    expect_same_output(format("%s --backend portable", run),
                       format("BIRK_CFLAGS=-DSEPARATE_ARRAYS %s --backend cpu", run));
}

COMPILING(overlays, hold_with_maxima_and_a_guided_method) {
    expect_no_use_of_overlays(HYBRID, "--t1 16 --at 2,16 --method nIRK4 --columns 'x,n,max(y*c)'");
}

COMPILING(overlays, hold_with_sensitivities_and_constraints) {
    expect_no_use_of_overlays(HYBRID "0=z-y*x\nsolv z\nq'=heav(z)", "--t1 16 --sensitivity k,x");
}

COMPILING(overlays, hold_with_fixed_steps) {
    expect_no_use_of_overlays("par k=1\ny'=heav(t-k)-y^2\ninit y=1",
                              "--t1 3 --steps 20 --at 1.1,3");
}

/* A team also lodges arrays in its matrices and frames, unless it has guard cells. With this many
 * parameters the inputs are too long to lodge, and c falls below 0 while x grows from a seed. */
static void expect_no_use_of_lodging(const char *options) {
    need_backend("cuda");
    write_file("m.ode", "par a=8,k=1\npar p[1..24]=1\nx'=(t-a)*x*p1+y\ny'=-k*y*c\n"
                        "c'=-k*c/(1e-9+c)+heav(t-9)*p24\ninit x=1e-30,y=1e-25,c=1\n");
    const char *run = format("birk sweep m.ode --vary k=lin:1:9:7 --t1 16 --stats %s", options);
    cr_expect_str_eq(succeed("%s", run).out, succeed("BIRK_GUARD_CELLS=1 %s", run).out);
}

COMPILING(overlays, hold_in_lanes) {
    expect_no_use_of_lodging("--layout lanes --rtol 1e-4");
    expect_no_use_of_lodging("--layout lanes --at 2,16");
}

COMPILING(overlays, hold_in_warps) {
    expect_no_use_of_lodging("--layout warps --rtol 1e-4 --at 2,16");
}
