#include "launcher.h"

#include <dlfcn.h>
#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static long launched_ranks(void) {
    static const char *const SIZES[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"};
    for (int k = 0; k < COUNT(SIZES); k++) {
        const char *size = getenv(SIZES[k]);
        if (size) return strtol(size, NULL, 10);
    }
    const char *tasks = getenv("SLURM_STEP_NUM_TASKS");
    return tasks && getenv("PMIX_RANK") ? strtol(tasks, NULL, 10) : 1;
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
    if (launched_ranks() < 2) return NULL;
    const mpi_calls *mpi = load_module();
    if (mpi->start(place)) die(EXIT_SYSTEM, "MPI did not start");
    before_dying = mpi->abort;
    share_node(call, options, place);
    return mpi;
}
