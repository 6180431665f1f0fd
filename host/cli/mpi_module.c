#include "mpi_module.h"

#include <mpi.h>
#include <time.h>

enum { TAG = 1, LARGEST_MESSAGE = 1 << 30, NAP_NANOSECONDS = 50000 };

static int start(mpi_place *place) {
    int level = 0;
    MPI_Comm node = MPI_COMM_NULL;
    return MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level) ||
           MPI_Comm_rank(MPI_COMM_WORLD, &place->rank) ||
           MPI_Comm_size(MPI_COMM_WORLD, &place->count) ||
           MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node) ||
           MPI_Comm_rank(node, &place->local_rank) || MPI_Comm_size(node, &place->local_count) ||
           MPI_Comm_free(&node);
}

static int part_of(size_t left) { return left < LARGEST_MESSAGE ? (int)left : LARGEST_MESSAGE; }

static int send_to(void *user, int to, const void *data, size_t size) {
    (void)user;
    for (size_t done = 0; done < size; done += LARGEST_MESSAGE)
        if (MPI_Send((const char *)data + done, part_of(size - done), MPI_BYTE, to, TAG,
                     MPI_COMM_WORLD))
            return 1;
    return 0;
}

static int waiting_from(int source) {
    int waiting = 0;
    MPI_Status status;
    return MPI_Iprobe(source, TAG, MPI_COMM_WORLD, &waiting, &status) == MPI_SUCCESS && waiting
               ? status.MPI_SOURCE
               : -1;
}

/* MPI waits by spinning, which would take a core from those that work. */
static int receive_from(void *user, int from, void *data, size_t size) {
    (void)user;
    while (waiting_from(from) < 0) nanosleep(&(struct timespec){0, NAP_NANOSECONDS}, NULL);
    for (size_t done = 0; done < size; done += LARGEST_MESSAGE)
        if (MPI_Recv((char *)data + done, part_of(size - done), MPI_BYTE, from, TAG, MPI_COMM_WORLD,
                     MPI_STATUS_IGNORE))
            return 1;
    return 0;
}

static int poll_any(void *user) {
    (void)user;
    return waiting_from(MPI_ANY_SOURCE);
}

static void finish(void) { MPI_Finalize(); }
static void abort_all(int status) { MPI_Abort(MPI_COMM_WORLD, status); }

__attribute__((visibility("default")))
const mpi_calls birk_mpi = {start, send_to, receive_from, poll_any, finish, abort_all};
