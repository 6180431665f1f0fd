#include "sweep/sink.h"

#include "io/arrays.h"
#include "stats/report.h"
#include "sweep/grouping.h"
#include "sweep/plotting.h"

/* A block that goes to a file should take this long, which is what an interruption can lose. */
static const double BLOCK_SECONDS = 0.5;

struct sink {
    arena *memory, *block_memory;
    birk_sweep *sweep;
    destination to;
    array_writer arrays;
    picture *picture;
    pool *helpers;

    grouping by; /* its summary is NULL for rows */
    text digests;
    text gathered; /* the rows of a summary's block that comes in parts */
    account gathered_account;
};

static void add_digests(sink *out, piece digests, const account *ended) {
    if (out->by.summary) summary_add(out->by.summary, digests, ended->failed);
    account_add(&out->sweep->total, ended);
}

sink *sink_open(arena *memory, birk_sweep *s, destination to) {
    const bool summarised = option_given(s->options, OPTION_SUMMARY);
    sink *out = NEW(memory, sink, 1);
    *out = (sink){memory,
                  arena_child(memory),
                  s,
                  to,
                  .arrays = {to.arrays, .text_memory = s->text_memory},
                  .digests = text_create(memory),
                  .gathered = text_create(memory)};
    for (option which = 0; !to.file && which < OPTION_COUNT; which++)
        if (option_has(which, FOR_FILES) && option_given(s->options, which))
            bad_input("--%s is for a run that writes its results, not for one into memory",
                      option_name(which));
    sweep_seal(s, to.arrays);
    if ((double)(s->end - s->first) * (double)sweep_cells(s) > 1e17 && !summarised)
        bad_input("the results would pass the limit of 1e17 numbers; use --summary");
    if (option_given(s->options, OPTION_PLOT))
        out->picture = sweep_picture(memory, s, &out->by.summary);
    /* A run goes on where it began, whatever `auto` would choose now. */
    if (to.file && output_resumes(to.file))
        solver_allow_device(s->solver, output_began_on_device(to.file));
    const backend *on = solver_prepare(s->solver);
    if (summarised) out->by = grouping_create(memory, s, on->is_device);
    s->total = (account){0};
    if (to.file) output_open(to.file, on);
    text kept = text_create(out->block_memory);
    for (account ended; to.file && output_replay(to.file, &ended, &kept);)
        add_digests(out, (piece){kept.data, kept.length}, &ended);
    s->resumed = s->total.systems;
    out->helpers = pool_create(memory, s->threads);
    return out;
}

void sink_shape(const sink *out, stream_plan *plan) {
    const birk_sweep *s = out->sweep;
    const summary_plan *summarised = out->by.summary ? summary_plan_of(out->by.summary) : NULL;
    plan->block = summarised ? out->by.block : (int64_t)option_number(s->options, OPTION_CHUNK, 0);
    plan->seconds = out->to.file ? BLOCK_SECONDS : 0;
    plan->has_keys = !summarised;
    plan->first_digested = s->columns.time;
    plan->digested = summarised && !summarised->is_timed && !s->columns.noise.noisy.count
                         ? summarised->values
                         : 0;
    const bool reads_rows = s->timetable || s->columns.layout.label_width || out->picture ||
                            s->selected.systems || s->columns.sample;
    plan->arrays = reads_rows ? NULL : out->to.arrays;
    plan->arrays_first = s->first;
}

int64_t sink_room(const sink *out, int64_t system) {
    const int64_t left = out->sweep->end - system, block = out->by.block,
                  in_block = block ? block - (system - out->sweep->first) % block : left;
    return in_block < left ? in_block : left;
}

/* NULL where each system has all of its rows. */
static const int64_t *rows_filled(const sink *out, system_range systems) {
    const birk_sweep *s = out->sweep;
    return s->timetable ? selection_rows(out->block_memory, &s->selected, systems) : NULL;
}

/* Counts the systems that --verify finds far off. */
static int64_t count_doubtful(const sink *out, const solved_block *b) {
    const birk_sweep *s = out->sweep;
    const int64_t *filled = rows_filled(out, b->systems);
    int64_t doubtful = 0;
    for (int64_t k = 0; k < b->systems.count; k++) {
        const cell *estimate = b->rows + k * sweep_cells(s) + s->columns.estimate;
        bool off = false;
        for (int64_t row = 0; row < (filled ? filled[k] : sweep_times(s)); row++)
            off |= estimate[row * s->columns.layout.columns.count].real > BIRK_DOUBTFUL;
        doubtful += off;
    }
    return doubtful;
}

static piece reduce(sink *out, const cell *rows, system_range systems) {
    const birk_sweep *s = out->sweep;
    const summary_block block = {rows, systems.count, rows_filled(out, systems),
                                 grouping_sort(out->block_memory, &out->by, &s->selected, systems)};
    text_clear(&out->digests);
    summary_reduce(out->by.summary, block, out->helpers, s->threads, &out->digests);
    return (piece){out->digests.data, out->digests.length};
}

/* A back end that is short of memory gives a summary's block in parts, which are joined first. */
static void summarise(sink *out, const solved_block *b, account ended) {
    const birk_sweep *s = out->sweep;
    system_range whole = {b->systems.first - out->gathered_account.systems, 0};
    const cell *rows = b->rows;
    whole.count = sink_room(out, whole.first);
    if (b->systems.count < whole.count) {
        text_append(&out->gathered, (const char *)rows,
                    (size_t)(b->systems.count * sweep_cells(s)) * sizeof(cell));
        account_add(&out->gathered_account, &ended);
        if (out->gathered_account.systems < whole.count) return;
        rows = (const cell *)out->gathered.data;
        ended = out->gathered_account;
    }
    const piece digests = rows ? reduce(out, rows, whole) : b->digests;
    if (out->to.file) output_log(out->to.file, digests, &ended);
    add_digests(out, digests, &ended);
    text_clear(&out->gathered);
    out->gathered_account = (account){0};
}

static void fetch_labels(const sink *out, row_block *rows) {
    const layout *l = &out->sweep->columns.layout;
    int64_t first = INT64_MAX, last = -1;
    for (int k = 0; k < l->columns.count; k++)
        for (int64_t row = 0; l->columns.items[k].type == COLUMN_LABEL && row < rows->count;
             row++) {
            const int64_t place = rows->cells[row * l->columns.count + k].integer;
            first = place < first ? place : first;
            last = GREATER(last, place);
        }
    rows->first_label = first;
    if (last >= 0)
        rows->labels = table_fetch_labels(out->sweep->table, out->block_memory, first, last);
}

/* A stream numbers its rows by position, and knows nothing of samples. */
static void number_rows(const birk_sweep *s, const solved_block *b) {
    const sweep_columns *c = &s->columns;
    cell *row = b->rows;
    for (int64_t k = 0; k < b->systems.count; k++) {
        const int64_t system = selection_system(&s->selected, b->systems.first + k),
                      sample = space_sample(s->space, system);
        for (int64_t j = 0; j < sweep_times(s); j++, row += c->layout.columns.count) {
            row->integer = system;
            if (c->sample) row[c->sample].integer = sample;
        }
    }
}

static void write_rows(sink *out, const solved_block *b, account ended) {
    birk_sweep *s = out->sweep;
    const sweep_columns *c = &s->columns;
    row_block rows = {b->rows, .count = b->systems.count * sweep_times(s)};
    if (s->selected.systems || c->sample) number_rows(s, b);
    if (s->timetable)
        rows.count = selection_pack(out->block_memory, &s->selected, b->systems, b->rows,
                                    c->layout.columns.count, c->keys - (s->space->labels - 1));
    fetch_labels(out, &rows);
    if (out->to.file)
        output_write_rows(out->to.file, rows, &ended, out->helpers);
    else if (out->to.arrays)
        arrays_write(&out->arrays, &c->layout, rows, out->helpers, s->threads);
    if (out->picture) picture_add(out->picture, rows.cells, rows.count);
    account_add(&s->total, &ended);
}

void sink_write(sink *out, const solved_block *b) {
    const birk_sweep *s = out->sweep;
    account ended = b->ended;
    arena_reset(out->block_memory);
    if (s->columns.noise.noisy.count)
        noise_apply(&s->selected, &s->columns.noise,
                    (noisy_block){b->rows, b->systems, rows_filled(out, b->systems)}, out->helpers,
                    s->threads);
    if (s->columns.estimate) ended.doubtful = count_doubtful(out, b);
    if (out->by.summary)
        summarise(out, b, ended);
    else if (b->rows && (out->to.file || out->to.arrays || out->picture))
        write_rows(out, b, ended);
    else
        account_add(&out->sweep->total, &ended);
}

static birk_code hand_over(const layout *l, row_block rows, birk_table **table) {
    TRY(here);
    *table = arrays_create(scope_memory(&here), l, rows);
    return scope_keep(&here);
}

/* A file is finished before the plot is drawn, so that it outlasts a failure of that. The caller's
 * table is made after, as nothing may fail once it exists. */
void sink_close(sink *out) {
    layout l = {0};
    const row_block report =
        out->by.summary ? summary_report(out->memory, out->by.summary, &l) : (row_block){0};
    if (out->to.file && out->by.summary) output_finish_with(out->to.file, &l, report);
    if (out->to.file && !out->by.summary) output_finish(out->to.file);
    if (out->picture) picture_save(out->picture);
    if (out->to.summary) check(hand_over(&l, report, out->to.summary));
}
