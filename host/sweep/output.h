/* A sweep's output file: its format, its journal, and the fingerprint by which a run is resumed. */
#ifndef BIRK_SWEEP_OUTPUT_H
#define BIRK_SWEEP_OUTPUT_H

#include "sweep/sweep.h"

typedef struct output output;

/* Checks the options. Without -o, the file is the descriptor. */
output *output_create(arena *memory, const birk_sweep *s, int descriptor);
/* Whether this is to resume a run, and whether that began on a GPU. The sweep must be sealed. */
bool output_resumes(const output *out);
bool output_began_on_device(const output *out);
void output_open(output *out, const backend *on);
/* With --resume, gives the next block that was kept. Call it until it returns false. */
bool output_replay(output *out, account *ended, text *bytes);

/* Encodes the rows on the sweep's threads, all but one of them the pool's. */
void output_write_rows(output *out, row_block rows, const account *ended, pool *helpers);
/* Keeps the digests of a summary's block for --resume. */
void output_log(output *out, piece digests, const account *ended);

/* Completes a file of rows, or writes a summary's table. */
void output_finish(output *out);
void output_finish_with(output *out, const layout *l, row_block rows);

#endif
