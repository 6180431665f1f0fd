#include "backend/stream.h"

#include <math.h>

int *cell_map_create(arena *memory, int count) {
    int *cells = NEW(memory, int, count);
    for (int k = 0; k < count; k++) cells[k] = NO_CELL;
    return cells;
}

typedef struct {
    const stream_plan *plan;
    system_range systems;
    cell *inputs, *rows;
    int workers;
} filling;

/* The kernel birk_key_columns does the same on a GPU. */
static void write_keys(const stream_plan *plan, system_range systems, const cell *inputs,
                       cell *row) {
    const int64_t times = plan->times, keys = plan->keys, width = plan->row_width;
    for (int64_t k = 0; k < systems.count; k++) {
        const cell *key = inputs + k * plan->input_width + plan->first_key;
        for (int64_t time = 0; time < times; time++, row += width) {
            row[0].integer = systems.first + k;
            for (int j = 0; j < keys; j++) row[1 + j] = key[j];
        }
    }
}

static void fill_share(void *context, int worker) {
    const filling *f = context;
    const stream_plan *plan = f->plan;
    const int64_t from = share_start(f->systems.count, worker, f->workers),
                  to = share_start(f->systems.count, worker + 1, f->workers);
    const system_range share = {f->systems.first + from, to - from};
    cell *inputs = f->inputs + from * plan->input_width;
    if (share.count) plan->source.fill(plan->source.user, share, inputs);
    if (f->rows) write_keys(plan, share, inputs, f->rows + from * plan->times * plan->row_width);
}

void plan_fill(const stream_plan *plan, pool *helpers, int threads, system_range systems,
               cell *inputs, cell *rows) {
    const int64_t each = plan->input_width + (rows ? plan->times * (1 + plan->keys) : 0);
    filling f = {plan, systems, inputs, rows, workers_for(systems.count * each, threads)};
    pool_run(helpers, f.workers, fill_share, &f);
}

static column output_column(const stream_plan *plan, const solved_block *b, int output) {
    const int place = plan->output_cells[output];
    if (place == ASIDE) return (column){(char *)b->aside, sizeof(double)};
    return (column){place == NO_CELL ? NULL : (char *)(b->rows + place),
                    plan->row_width * (long long)sizeof(cell)};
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
    const column reached = output_column(plan, b, OUTPUT_END_TIME);
    const cell *status = b->rows + plan->output_cells[OUTPUT_STATUS];
    const int64_t stride = plan->times * plan->row_width;
    account ended = {.systems = b->systems.count};
    for (int64_t k = 0; k < ended.systems; k++) {
        const int64_t how = status[k * stride].integer;
        ended.stopped += how == STATUS_STOPPED;
        if (how <= STATUS_STOPPED || ended.failed++) continue;
        ended.first_failed = b->systems.first + k;
        ended.first_status = how;
        ended.first_time =
            reached.base ? *(double *)(reached.base + k * plan->times * reached.stride) : NAN;
    }
    b->ended = ended;
}
