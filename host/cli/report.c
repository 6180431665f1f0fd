/* birk report */
#include "cli.h"

static int run(const invocation *call) {
    const int tested = SELFTEST.run(call);
    invocation timing = *call;
    timing.command = &BENCH;
    puts("");
    const int timed = BENCH.run(&timing);
    return tested ? tested : timed;
}

const command REPORT = {
    "report",
    NULL,
    "Describe this machine, then run selftest and bench: all that a bug report needs",
    "device threads",
    NULL,
    "> report.txt\n",
    run};
