#include "backend/columns.h"

#include <string.h>

/* Rows that stay in the cache while each of their cells goes to its column. */
enum { TILE_BYTES = 16 << 10 };

typedef struct {
    stream_plan plan;
    const column_runner *runner;
    const job *work;
} gatherer;

static void copy_cells(char *to, long long to_stride, const char *from, long long from_stride,
                       int64_t count) {
    for (int64_t k = 0; k < count; k++)
        memcpy(to + k * to_stride, from + k * from_stride, sizeof(double));
}

static void gather(const gatherer *g, int64_t system, int64_t count, cell *cells) {
    const job *work = g->work;
    const int width = g->plan.input_width;
    for (int j = 0; j < g->runner->inputs; j++)
        if (g->plan.input_cells[j] != NO_CELL)
            copy_cells((char *)(cells + g->plan.input_cells[j]), width * (long long)sizeof(double),
                       work->inputs[j].base + system * work->inputs[j].stride,
                       work->inputs[j].stride, count);
    for (int64_t k = 0; work->attached && k < count; k++)
        memcpy(cells + k * width + g->plan.attached_cell,
               work->attached + (system + k) * work->attached_pitch,
               (size_t)work->attached_pitch * sizeof(double));
}

static int64_t tile_of(int64_t cells, int64_t left) {
    const int64_t tile = 1 + TILE_BYTES / (int64_t)sizeof(double) / (cells + 1);
    return tile < left ? tile : left;
}

static system_range range_from(void *user, int64_t from) {
    const gatherer *g = user;
    return (system_range){from, from < g->plan.count ? g->plan.count - from : SOURCE_HAS_ENDED};
}

static void fill(void *user, system_range systems, cell *inputs) {
    const gatherer *g = user;
    for (int64_t k = 0, tile; k < systems.count; k += tile) {
        tile = tile_of(g->plan.input_width, systems.count - k);
        gather(g, systems.first + k, tile, inputs + k * g->plan.input_width);
    }
}

static void scatter(const gatherer *g, int64_t row, int64_t count, const cell *cells, int outputs) {
    for (int j = 0; j < outputs; j++) {
        const column to = g->work->outputs[j];
        if (to.base)
            copy_cells(to.base + row * to.stride, to.stride,
                       (const char *)(cells + g->plan.output_cells[j]),
                       g->plan.row_width * (long long)sizeof(double), count);
    }
}

/* A system that must be retried gives only its status, as its outputs may lie on its inputs. */
static void scatter_block(const gatherer *g, const solved_block *b) {
    const int64_t times = g->plan.times, each = times * g->plan.row_width;
    for (int64_t k = 0, tile; k < b->systems.count; k += tile) {
        const cell *rows = b->rows + k * each;
        const bool again = rows[g->plan.output_cells[OUTPUT_STATUS]].integer == STATUS_RETRY;
        tile = b->retries ? 1 : tile_of(each, b->systems.count - k);
        scatter(g, (b->systems.first + k) * times, again ? 1 : tile * times, rows,
                again ? OUTPUT_STATUS + 1 : g->runner->outputs);
    }
}

static birk_code scatter_all(const gatherer *g, block_stream *stream, request *r) {
    TRY(here);
    stream->open(stream, r, &g->plan);
    r->retries = 0;
    for (int64_t left = g->plan.count; left > 0;) {
        const solved_block *b = stream->next(stream, r->watch->period);
        if (!b) continue;
        scatter_block(g, b);
        left -= b->systems.count;
        r->finished += b->systems.count - b->retries;
        r->retries += b->retries;
        stream->release(stream);
    }
    return scope_leave(&here);
}

column_runner column_runner_create(arena *memory, int inputs, int outputs) {
    return (column_runner){inputs, outputs, NEW(memory, int, inputs), NEW(memory, int, outputs)};
}

void column_runner_run(column_runner *runner, block_stream *stream, request *r) {
    const job *work = &r->work;
    gatherer g = {{.source = {range_from, fill, &g},
                   .count = work->count,
                   .times = work->times,
                   .input_cells = runner->input_cells,
                   .output_cells = runner->output_cells},
                  runner,
                  work};
    for (int k = 0; k < runner->inputs; k++)
        runner->input_cells[k] = work->inputs[k].stride ? g.plan.input_width++ : NO_CELL;
    for (int k = 0; k < runner->outputs; k++)
        runner->output_cells[k] = work->outputs[k].base ? g.plan.row_width++ : NO_CELL;
    g.plan.attached_cell = work->attached ? g.plan.input_width : NO_CELL;
    if (work->attached) g.plan.input_width += (int)work->attached_pitch;
    const birk_code code = scatter_all(&g, stream, r);
    stream->close(stream);
    check(code);
}
