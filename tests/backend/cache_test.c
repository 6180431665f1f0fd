/* The compile cache. */
#include "support.h"

#define KAPS "BIRK_CACHE_DIR=$PWD/cache birk sweep kaps --steps 2 --method implicit-euler "

Test(cache, is_private_shared_and_mends_itself) {
    finished run = shell("for k in 1 2 3; do " KAPS
                         "--backend cpu > $k & done; wait; grep -q ,ok, 1 && cmp 1 2 && cmp 1 3 && "
                         "stat -c %%a cache && ls cache | wc -l");
    cr_expect_str_eq(run.out, "700\n1\n", "%s%s", run.out, run.err);
    cr_expect_eq(shell("before=$(stat -c %%i cache/*); " KAPS
                       "--backend cpu && test $before = $(stat -c %%i cache/*)")
                     .status,
                 0);
    cr_expect_eq(shell("printf junk | dd of=$(echo cache/*) bs=1 seek=5000 conv=notrunc; " KAPS
                       "--backend cpu | cmp - 1")
                     .status,
                 0);
    cr_expect_eq(shell("truncate -s 100 cache/*; " KAPS "--backend cpu | cmp - 1").status, 0);
    HAS(shell("chmod 777 cache; " KAPS "--backend cpu").err, "not a private folder");
}

Test(cache, without_a_compiler_auto_falls_back_and_says_so) {
    finished run = shell("BIRK_STANDIN_DEVICES=0 CUDA_VISIBLE_DEVICES= PATH=/nowhere " BUILD_FOLDER
                         "/birk sweep kaps");
    cr_expect_eq(run.status, 0);
    HAS(run.err, "on portable");
    HAS(run.err, "no C compiler was found");
    expect_refusal(1, "was not found", "BIRK_CC='cc; touch ran' birk sweep kaps --backend cpu");
    expect_refusal(1, "failed", "BIRK_CC=false birk sweep kaps --backend cpu");
}
