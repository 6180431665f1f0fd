/* --linear */
#include "support.h"

EVERY_BACKEND(linear_solvers, agree_with_the_cpu) {
    static const char *const LINEAR[] = {"sparse", "dense", "cublas", "cusolver"};
    static const char *const RUNS[] = {
        "$EXAMPLES/hires.ode --vary kp=lin:100:300:5 --t1 2 --steps 40",
        "$EXAMPLES/bruss16.ode --vary b=2,3 --t1 1 --steps 10 --method nIRK4",
        "$EXAMPLES/rober.ode --vary k1=log:0.01:1:9", "$EXAMPLES/pollu.ode --vary k1=0.2,0.5",
        "kaps --vary mu=log:1:1e6:9 --method nIRK4"};
    for (int k = 0; k < COUNT(RUNS); k++) {
        csv wanted = birk("sweep %s --backend cpu", RUNS[k]);
        for (int j = same(backend, "cpu"); j < (same(backend, "cuda") ? 4 : 2); j++)
            expect_agreement(birk("sweep %s --backend %s --linear %s", RUNS[k], backend, LINEAR[j]),
                             wanted, strstr(RUNS[k], "--steps") ? 1e-11 : 1e-6, RUNS[k]);
    }
}
