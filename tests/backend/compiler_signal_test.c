/* A signal to birk alone ends its compiler too. */
#include "support.h"

Test(compiler_signal, ends_the_programs_that_the_compiler_runs) {
    static const char *const SIGNALS[] = {"TERM", "HUP"};
    write_file("cc", "#!/bin/sh\nsleep 20 &\necho $! > pid\nwait\n");
    for (int k = 0; k < COUNT(SIGNALS); k++) {
        const finished run = shell(
            "chmod +x cc; rm -f pid; BIRK_CC=./cc env --default-signal=HUP birk sweep kaps "
            "--backend cpu & while [ ! -s pid ] && kill -0 $!; do sleep 0.02; done; "
            "kill -%s $!; wait; for k in $(seq 100); do "
            "grep -qs '^State:.[RSTD]' /proc/$(cat pid)/status || exit 0; sleep 0.05; done; exit 1",
            SIGNALS[k]);
        cr_expect_eq(run.status, 0, "%s: %s", SIGNALS[k], run.err);
        HAS(run.err, "interrupted");
    }
}
