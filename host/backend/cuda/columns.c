/* A run on the caller's own arrays: gathers their inputs into blocks, and scatters the rows. */
#include <string.h>

#include "backend/cuda/feeding/gpus.h"

/* Rows that stay in the cache while each of their cells goes to its column. */
enum { TILE_BYTES = 16 << 10 };

typedef struct {
    conveyor line;
    const problem *problem;
    const job *work;
    const int64_t *chosen; /* the systems to retry; NULL for all */
} gatherer;

static int64_t system_at(const gatherer *g, int64_t k) { return g->chosen ? g->chosen[k] : k; }

static void copy_cells(char *to, long long to_stride, const char *from, long long from_stride,
                       int64_t count) {
    for (int64_t k = 0; k < count; k++)
        memcpy(to + k * to_stride, from + k * from_stride, sizeof(double));
}

/* Of consecutive systems. */
static void gather(const gatherer *g, int64_t system, int64_t count, double *cells) {
    const job *work = g->work;
    const int width = g->line.input_width;
    for (int j = 0; j < g->problem->sizes.inputs; j++)
        if (g->line.input_cells[j] != NO_CELL)
            copy_cells((char *)(cells + g->line.input_cells[j]), width * (long long)sizeof(double),
                       work->inputs[j].base + system * work->inputs[j].stride,
                       work->inputs[j].stride, count);
    for (int64_t k = 0; work->attached && k < count; k++)
        memcpy(cells + k * width + g->line.attached_cell,
               work->attached + (system + k) * work->attached_pitch,
               (size_t)work->attached_pitch * sizeof(double));
}

static int64_t tile_of(const gatherer *g, int64_t cells, int64_t left) {
    const int64_t tile = g->chosen ? 1 : 1 + TILE_BYTES / (int64_t)sizeof(double) / (cells + 1);
    return tile < left ? tile : left;
}

static void fill(void *user, int64_t first, int64_t count, void *cells) {
    const gatherer *g = user;
    for (int64_t k = 0, tile; k < count; k += tile) {
        tile = tile_of(g, g->line.input_width, count - k);
        gather(g, system_at(g, first + k), tile, (double *)cells + k * g->line.input_width);
    }
}

static void scatter(const gatherer *g, int64_t row, int64_t count, const double *cells,
                    int outputs) {
    for (int j = 0; j < outputs; j++) {
        const column to = g->work->outputs[j];
        if (to.base)
            copy_cells(to.base + row * to.stride, to.stride,
                       (const char *)(cells + g->line.output_cells[j]),
                       g->line.row_width * (long long)sizeof(double), count);
    }
}

/* A system that must be retried gives only its status, as its outputs may lie on its inputs. */
static void take(void *user, parcel *solved) {
    const gatherer *g = user;
    const int64_t times = g->work->times, each = times * g->line.row_width;
    const double *rows = solved->rows(solved);
    for (int64_t k = 0, tile; k < solved->count; k += tile) {
        const bool again =
            ((const int64_t *)rows)[k * each + g->line.output_cells[OUTPUT_STATUS]] == STATUS_RETRY;
        tile = solved->retries ? 1 : tile_of(g, each, solved->count - k);
        scatter(g, system_at(g, solved->first + k) * times, again ? 1 : tile * times,
                rows + k * each, again ? OUTPUT_STATUS + 1 : problem_outputs(g->problem));
    }
}

static const int64_t *find_retries(arena *memory, const request *r) {
    const column status = r->work.outputs[OUTPUT_STATUS];
    int64_t *chosen = NEW(memory, int64_t, r->retries);
    for (int64_t k = 0, found = 0; found < r->retries && k < r->work.count; k++)
        if (*(const int64_t *)(status.base + k * r->work.times * status.stride) == STATUS_RETRY)
            chosen[found++] = k;
    return chosen;
}

void run_on_columns(gpus *self, request *r) {
    const problem *p = self->problem;
    int *inputs = self->cells, *outputs = inputs + p->sizes.inputs;
    arena_reset(self->run_memory);
    gatherer g = {{.input_cells = inputs,
                   .output_cells = outputs,
                   .wants_rows = true,
                   .fill = fill,
                   .take = take,
                   .user = &g},
                  p,
                  &r->work,
                  r->work.retries_only ? find_retries(self->run_memory, r) : NULL};
    for (int k = 0; k < p->sizes.inputs; k++)
        inputs[k] = r->work.inputs[k].stride ? g.line.input_width++ : NO_CELL;
    for (int k = 0; k < problem_outputs(p); k++)
        outputs[k] = r->work.outputs[k].base ? g.line.row_width++ : NO_CELL;
    g.line.attached_cell = r->work.attached ? g.line.input_width : NO_CELL;
    if (r->work.attached) g.line.input_width += (int)r->work.attached_pitch;
    self->base.convey(&self->base, r, &g.line);
}
