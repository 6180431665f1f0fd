#include "launcher.h"

#include <dlfcn.h>
#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static long count_in(const char *variable) {
    const char *value = getenv(variable);
    return value ? strtol(value, NULL, 10) : 0;
}

static long launched_ranks(void) {
    if (getenv("OMPI_COMM_WORLD_SIZE")) return count_in("OMPI_COMM_WORLD_SIZE");
    if (getenv("PMI_SIZE")) return count_in("PMI_SIZE");
    return getenv("PMIX_RANK") ? count_in("SLURM_STEP_NUM_TASKS") : 1;
}

/* The tasks may as well be running different sweeps, so this is no error. */
static void warn_of_plain_tasks(void) {
    const long tasks = count_in("SLURM_STEP_NUM_TASKS");
    if (tasks > 1)
        fprintf(stderr,
                "birk: warning: srun started %ld tasks without MPI, so each solves this whole "
                "sweep; to share "
                "it, use srun --mpi=pmix, or give each task --shard $SLURM_PROCID/%ld and a file "
                "of its own\n",
                tasks, tasks);
}

/* Open MPI's own plug-ins need its symbols to be global. */
static const mpi_calls *load_module(void) {
    char *here = realpath("/proc/self/exe", allocate(PATH_MAX, 1));
    if (here) *strrchr(here, '/') = '\0';
    const char *const folders[] = {getenv("BIRK_MODULE_DIR"), here,
                                   here ? formatted("%s/../" BIRK_LIBRARY_FOLDER "/birk", here)
                                        : NULL};
    for (int k = 0; k < COUNT(folders); k++) {
        const char *path = folders[k] ? formatted("%s/birk-mpi.so", folders[k]) : "";
        if (access(path, R_OK) != 0) continue;
        void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL),
             *calls = module ? dlsym(module, "birk_mpi") : NULL;
        if (!calls) die(EXIT_SYSTEM, "cannot load %s: %s", path, dlerror());
        return calls;
    }
    die(EXIT_SYSTEM, "this birk has no MPI module (birk-mpi.so); build it with libopenmpi-dev "
                     "installed, or use --shard");
}

/* Ranks that the launcher did not bind all see every core. */
static void share_node(const invocation *call, birk_options *options, const mpi_place *place) {
    cpu_set_t allowed;
    const long cores = sysconf(_SC_NPROCESSORS_ONLN), each = cores / place->local_count;
    const bool unbound =
        sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) > each;
    if (unbound && !given(call, "threads", NULL))
        require(birk_options_set_number(options, "threads", each > 1 ? (double)each : 1));
    const char **devices = comma_list(given(call, "device", "all"));
    int count = 1;
    while (devices[count]) count++;
    require(birk_options_set(options, "device",
                             strcmp(devices[0], "all") == 0 ? formatted("any:%d", place->local_rank)
                                                            : devices[place->local_rank % count]));
}

const mpi_calls *join_ranks(const invocation *call, birk_options *options, mpi_place *place) {
    const long launched = launched_ranks();
    const bool sharded = given(call, "shard", NULL);
    if (launched < 2 && !sharded) warn_of_plain_tasks();
    if (launched < 2) return NULL;
    const mpi_calls *mpi = load_module();
    if (mpi->start(place)) die(EXIT_SYSTEM, "MPI did not start");
    if (place->count < launched && !sharded) {
        mpi->finish();
        die(EXIT_SYSTEM,
            "the launcher started %ld ranks, but belongs to another MPI than birk was built with, "
            "so each would solve "
            "the whole sweep; use that MPI's mpirun, or give each rank --shard $PMI_RANK/%ld and a "
            "file of its own",
            launched, launched);
    }
    before_dying = mpi->abort;
    share_node(call, options, place);
    return mpi;
}
