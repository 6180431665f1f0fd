/* MPI is a module of its own, birk-mpi.so, so that a plain run neither needs nor loads it. */
#ifndef BIRK_CLI_MPI_MODULE_H
#define BIRK_CLI_MPI_MODULE_H

#include "birk/sweep.h"

typedef struct {
    int rank, count, local_rank, local_count;
} mpi_place;

typedef struct {
    int (*start)(mpi_place *place); /* nonzero on failure */
    birk_send send;
    birk_receive receive;
    birk_poll poll;
    void (*finish)(void);
    void (*abort)(int status);
} mpi_calls;

#endif
