/* --noise: draws for each output row, and the columns that the host works out from them. */
#ifndef BIRK_SWEEP_NOISE_H
#define BIRK_SWEEP_NOISE_H

#include "sweep/selection.h"

/* A stream's rows have the columns of the results, and then the operands of the noisy ones; see
 * model/noisy_columns.h. */
typedef struct {
    int_list noisy, operands; /* the solver's outputs */
    int_list cells;           /* of each noisy column, in a row */
    int width;                /* of a row without its operands */
} noise_layout;

/* The outputs alone. Both lists are empty without --noise. */
noise_layout noise_layout_of(arena *memory, const birk_model *model);

typedef struct {
    cell *rows; /* [system][time][cell] */
    system_range positions;
    const int64_t *filled; /* how many of its rows each system has; NULL for all */
} noisy_block;

/* Fills in the noisy columns, and closes up the rows without their operands. It works on up to
 * `threads` threads, all but one of them the pool's. */
void noise_apply(const selection *of, const noise_layout *l, noisy_block block, pool *helpers,
                 int threads);

#endif
