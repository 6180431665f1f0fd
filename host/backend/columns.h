/* Runs a stream on a caller's arrays: gathers their inputs into blocks, and scatters the rows. */
#ifndef BIRK_BACKEND_COLUMNS_H
#define BIRK_BACKEND_COLUMNS_H

#include "backend/stream.h"

typedef struct {
    int inputs, outputs; /* how many columns a request has */
    int *input_cells, *output_cells;
} column_runner;

column_runner column_runner_create(arena *memory, int inputs, int outputs);

/* Does what a back end's run() does, with columns on the host. The status must be among them. */
void column_runner_run(column_runner *runner, block_stream *stream, request *r);

#endif
