/* Joins the other ranks when birk was started by mpirun or srun. */
#ifndef BIRK_CLI_LAUNCHER_H
#define BIRK_CLI_LAUNCHER_H

#include "cli.h"
#include "mpi_module.h"

/* NULL for a plain run. Unless they were given, sets each rank's share of its node's GPUs and
 * cores. */
const mpi_calls *join_ranks(const invocation *call, birk_options *options, mpi_place *place);

#endif
