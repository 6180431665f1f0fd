#include "sweep/noise.h"

#include <math.h>
#include <string.h>

#include "codegen/evaluate.h"
#include "codegen/layout.h"
#include "model/noisy_columns.h"

static int_list outputs_of(arena *memory, const birk_model *model, int_list columns) {
    int_list outputs = {0};
    FOR_EACH (k, columns) {
        const model_column *c = &model->columns.items[*k];
        PUSH(memory, outputs,
             row_start(&model->sizes, c->kind == SHOWS_AUX ? ROW_AUX : ROW_RUN_SUMMARY) + c->index);
    }
    return outputs;
}

noise_layout noise_layout_of(arena *memory, const birk_model *model) {
    if (!model->noise) return (noise_layout){.width = 0};
    return (noise_layout){.noisy = outputs_of(memory, model, model->noise->noisy),
                          .operands = outputs_of(memory, model, model->noise->operands)};
}

typedef struct {
    const selection *of;
    const noise_layout *layout;
    const noisy_columns *formulas;
    noisy_block block;
    int64_t times;
    int workers;
} noise_job;

/* What one thread works in. */
typedef struct {
    uint64_t *seeds; /* of the system in hand, for each noise */
    double *leaves, *registers, *results;
} workspace;

static void fill_row(const noise_job *n, const workspace *w, int64_t sample, int index, cell *row) {
    const noise_layout *l = n->layout;
    const int noises = n->formulas->names.count;
    for (int k = 0; k < noises; k++) w->leaves[k] = independent_unit(w->seeds[k], sample, index);
    distributions_transform(n->of->space->draws.noises, w->leaves);
    for (int k = 0; k < l->operands.count; k++) w->leaves[noises + k] = row[l->width + k].real;
    programs_evaluate(&n->formulas->code, PROGRAM_start, 0, w->leaves, NULL, w->registers,
                      w->results);
    for (int k = 0; k < l->cells.count; k++)
        if (!isnan(row[l->cells.items[k]].real)) row[l->cells.items[k]].real = w->results[k];
}

/* A row is known by its subject or row of the table, its point of the grid, its sample, and its
 * place among its system's rows. None of these depends on the blocks or on the other subjects. */
static birk_code fill_systems(const noise_job *n, int64_t from, int64_t to) {
    TRY(here);
    arena *memory = scope_memory(&here);
    const space *all = n->of->space;
    const string_list names = n->formulas->names;
    const noise_layout *l = n->layout;
    const workspace w = {
        NEW(memory, uint64_t, names.count), NEW(memory, double, names.count + l->operands.count),
        NEW(memory, double, n->formulas->code.registers), NEW(memory, double, l->cells.count)};
    uint64_t of_owner = 0;
    for (int64_t k = from, owner = -1; k < to; k++) {
        const int64_t system = selection_system(n->of, n->block.positions.first + k),
                      point = system % all->table_period / space_samples(all);
        if (owner != system / all->table_period)
            of_owner = space_own_seed(all, owner = system / all->table_period);
        for (int j = 0; j < names.count; j++)
            w.seeds[j] = seed_for_name(seed_for_number(of_owner, point), names.items[j]);
        /* A summary reads a system's first row even if the subject has no observation. */
        for (int j = 0; j < (n->block.filled ? GREATER(n->block.filled[k], 1) : n->times); j++)
            fill_row(n, &w, space_sample(all, system), j,
                     n->block.rows + (k * n->times + j) * (l->width + l->operands.count));
    }
    return scope_leave(&here);
}

static void fill_share(void *context, int worker) {
    const noise_job *n = context;
    const int64_t count = n->block.positions.count;
    check(fill_systems(n, share_start(count, worker, n->workers),
                       share_start(count, worker + 1, n->workers)));
}

void noise_apply(const selection *of, const noise_layout *l, noisy_block block, pool *helpers,
                 int threads) {
    const setup *s = of->space->setup;
    const int64_t rows = block.positions.count * s->work.times;
    const int wide = l->width + l->operands.count;
    noise_job n = {of, l, s->model->noise, block, s->work.times, workers_for(rows * wide, threads)};
    pool_run(helpers, n.workers, fill_share, &n);
    for (int64_t k = 1; l->operands.count && k < rows; k++)
        memmove(block.rows + k * l->width, block.rows + k * wide, (size_t)l->width * sizeof(cell));
}
