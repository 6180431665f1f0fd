/* --layout auto times threads against teams. */
#include "support.h"

/* A small part of a sweep that is long enough to be worth timing. */
#define LONG_SWEEP \
    "birk sweep m.ode --backend cuda --vary k=lin:1:2:1e9 --t1 0.01 --shard 0/800000 "
#define DECAYS "par k=1\nx0=1\nx[1..5]'=k*(x[j-1]-x[j])\n"

static double share_of_teams(const char *pace, const char *cache) {
    const char *said = succeed("BIRK_STANDIN_SKIP=1 BIRK_STANDIN_ATTEMPTS=80 BIRK_STANDIN_REPORT=1 "
                               "BIRK_STANDIN_TEAM_PACE=%s "
                               "BIRK_CACHE_DIR=$PWD/%s " LONG_SWEEP "-o o.npy",
                               pace, cache)
                           .err;
    return reported(said, "team_launches=") / reported(said, " launches=");
}

COMPILING(layout, is_timed_on_a_long_run_and_remembered) {
    need_standin();
    write_file("m.ode", DECAYS);
    const double timing = share_of_teams("10", "slow");
    cr_expect(timing > 0 && timing < 1, "%g", timing);
    cr_expect_eq(share_of_teams("0.1", "slow"), 0);
    shell("mkdir -m 700 fast; cp slow/*.gpu fast");
    share_of_teams("0.1", "fast");
    cr_expect_gt(share_of_teams("10", "fast"), 0);
}

COMPILING(layout, changes_no_result_by_being_timed) {
    need_standin();
    write_file("m.ode", DECAYS);
    const finished run = shell("BIRK_CACHE_DIR=$PWD/cache " LONG_SWEEP "-o a.npy && " LONG_SWEEP
                               "--layout thread -o b.npy && cmp a.npy b.npy && ls cache");
    cr_expect(run.status == 0 && strstr(run.out, ".layout"), "%s%s", run.out, run.err);
}
