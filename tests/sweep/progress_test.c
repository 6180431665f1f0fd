/* The progress line. */
#include "support.h"

Test(progress, shows_on_a_terminal_only) {
    const char *command =
        "timeout -s INT 2 birk sweep kaps --backend portable --vary mu=log:1:1e5:1e9 -o o.npy";
    HAS(shell("script -qc '%s' /dev/null", command).out, " left");
    cr_expect(!strstr(shell("%s", command).err, " left"));
}
