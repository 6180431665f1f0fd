/* Small systems stay in a GPU thread's registers. These are the compiler's numbers, and need no
 * GPU. */
#include "support.h"

/* The only stack allowed is the 40 bytes of sin's reduction of huge arguments. */
static void check_architectures(const char *words, int stack) {
    static const int ARCHITECTURES[] = {75, 80, 89, 90, 120};
    need_backend("cuda");
    for (int k = 0; k < COUNT(ARCHITECTURES); k++) {
        finished run = shell("birk kernel %s --arch sm_%d --show report", words, ARCHITECTURES[k]);
        if (strstr(run.err, "does not know sm_120")) cr_skip_test("sm_120 needs CUDA 12.8");
        cr_expect(reported(run.out, "cubin: ") > 0 &&
                      reported(run.out, "spill stores: ") + reported(run.out, "spill loads: ") ==
                          0 &&
                      reported(run.out, "stack: ") <= stack,
                  "%s\n%s", words, run.out);
        HAS(run.out, "arrays: registers");
    }
}

COMPILING(registers, hold_prothero_robinson) {
    check_architectures("prothero-robinson", 40);
    check_architectures("prothero-robinson --method radau-iia-3", 40);
}

COMPILING(registers, hold_kaps) {
    check_architectures("kaps --at 0.5,1 --set mu=10 --atol 1e-9", 0);
    check_architectures("kaps --method radau-iia-3", 0);
}

COMPILING(registers, hold_rober) {
    check_architectures("$EXAMPLES/rober.ode", 0);
    check_architectures("$EXAMPLES/rober.ode --method radau-iia-3", 0);
}

Test(registers, hold_rober_with_output_times_and_a_stop) {
    check_architectures("$EXAMPLES/rober.ode --at 1,2 --stop 'y1<0.5'", 0);
}

COMPILING(registers, hold_a_model_with_switches) {
    check_architectures(write_file("m.ode", "par k=1\nx'=heav(t-1)*heav(2-t)-k*x\ny'=k*x-y"), 0);
}
