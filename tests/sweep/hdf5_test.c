/* Results in HDF5. */
#include "support.h"

Test(hdf5, needs_no_file_locks) {
    need_file(BUILD_FOLDER "/birk-hdf5.so", "HDF5 was not found");
    write_file("no.c",
               "#include <errno.h>\nint flock(int f, int how) { errno = ENOLCK; return -1; }\n");
    finished run = shell(
        "cc -shared -fPIC -o no.so no.c && ASAN_OPTIONS=verify_asan_link_order=0:$ASAN_OPTIONS "
        "LD_PRELOAD=./no.so birk sweep kaps --backend portable -o o.h5 && test -s o.h5");
    cr_expect_eq(run.status, 0, "%s", run.err);
}
