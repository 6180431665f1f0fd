#include "backend/stream.h"

#include <math.h>

/* Rows that stay in the cache while each of their key columns is written. */
enum { TILE_CELLS = 2048 };

int *cell_map_create(arena *memory, int count) {
    int *cells = NEW(memory, int, count);
    for (int k = 0; k < count; k++) cells[k] = NO_CELL;
    return cells;
}

/* Where a block has one cell of its rows. */
static column cell_column(const stream_plan *plan, const solved_block *b, int place) {
    if (b->rows)
        return (column){(char *)(b->rows + place), plan->row_width * (long long)sizeof(cell)};
    return (column){
        (char *)(plan->arrays[place] + (b->systems.first - plan->arrays_first) * plan->times),
        sizeof(cell)};
}

typedef struct {
    const stream_plan *plan;
    system_range systems;
    cell *inputs;
    const solved_block *keyed;
    int workers;
} filling;

/* For the block's systems from `from` to before `to`. The kernel birk_key_columns does the same on
 * a GPU. */
static void write_keys(const filling *f, int64_t from, int64_t to) {
    const stream_plan *plan = f->plan;
    const int64_t times = plan->times, first = f->systems.first, width = plan->input_width;
    for (int j = 0; j <= plan->keys; j++) {
        const column key = cell_column(plan, f->keyed, j);
        const cell *inputs = f->inputs + plan->first_key;
        char *at = key.base + from * times * key.stride;
        for (int64_t k = from; k < to; k++) {
            const cell value = j ? inputs[k * width + j - 1] : (cell){.integer = first + k};
            for (int64_t time = 0; time < times; time++, at += key.stride) *(cell *)at = value;
        }
    }
}

static void fill_share(void *context, int worker) {
    const filling *f = context;
    const stream_plan *plan = f->plan;
    const int64_t from = share_start(f->systems.count, worker, f->workers),
                  to = share_start(f->systems.count, worker + 1, f->workers);
    if (from == to) return;
    plan->source.fill(plan->source.user, (system_range){f->systems.first + from, to - from},
                      f->inputs + from * plan->input_width);
    const int64_t tile = 1 + TILE_CELLS / (plan->times * plan->row_width);
    for (int64_t k = from; f->keyed && k < to; k += tile)
        write_keys(f, k, k + tile < to ? k + tile : to);
}

void plan_fill(const stream_plan *plan, pool *helpers, int threads, system_range systems,
               cell *inputs, const solved_block *keyed) {
    const int64_t each = plan->input_width + (keyed ? plan->times * (1 + plan->keys) : 0);
    filling f = {plan, systems, inputs, keyed, workers_for(systems.count * each, threads)};
    pool_run(helpers, f.workers, fill_share, &f);
}

static column output_column(const stream_plan *plan, const solved_block *b, int output) {
    const int place = plan->output_cells[output];
    if (place == ASIDE) return (column){(char *)b->aside, sizeof(double)};
    return place == NO_CELL ? (column){NULL, 0} : cell_column(plan, b, place);
}

request block_request(const stream_plan *plan, const problem *p, request r, column *columns,
                      const cell *inputs, const solved_block *b) {
    column *outputs = columns + p->sizes.inputs;
    for (int k = 0; k < p->sizes.inputs; k++)
        columns[k] = plan->input_cells[k] == NO_CELL
                         ? r.work.inputs[k]
                         : (column){(char *)(inputs + plan->input_cells[k]),
                                    (long long)plan_input_bytes(plan, 1)};
    for (int k = 0; k < problem_outputs(p); k++) outputs[k] = output_column(plan, b, k);
    r.work.count = b->systems.count;
    r.work.inputs = columns;
    r.work.outputs = outputs;
    r.work.attached = plan->attached_cell == NO_CELL ? NULL : &inputs[plan->attached_cell].real;
    r.work.attached_pitch = plan->input_width;
    return r;
}

void block_count_endings(const stream_plan *plan, solved_block *b) {
    /* A system with only one row has it at the time that it reached. */
    const bool has_end = plan->output_cells[OUTPUT_END_TIME] != NO_CELL;
    const column reached = output_column(plan, b, has_end ? OUTPUT_END_TIME : OUTPUT_TIME),
                 status = cell_column(plan, b, plan->output_cells[OUTPUT_STATUS]);
    account ended = {.systems = b->systems.count};
    for (int64_t k = 0; k < ended.systems; k++) {
        const int64_t how = *(int64_t *)(status.base + k * plan->times * status.stride);
        ended.stopped += how == STATUS_STOPPED;
        if (how <= STATUS_STOPPED || ended.failed++) continue;
        ended.first_failed = b->systems.first + k;
        ended.first_status = how;
        ended.first_time =
            reached.base ? *(double *)(reached.base + k * plan->times * reached.stride) : NAN;
    }
    b->ended = ended;
}
