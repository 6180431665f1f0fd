#include "sweep/grouping.h"

#include <math.h>
#include <string.h>

enum {
    BLOCKS_WANTED = 32,
    SMALLEST_BLOCK = 256,
    SMALLEST_GPU_BLOCK = 1 << 18,
    BLOCK_BYTES = 16 << 20,
    GPU_BLOCK_BYTES = 256 << 20
};

/* In place of a cell. */
enum { BY_SAMPLE = -1 };

static int64_t block_size(const birk_sweep *s, bool on_gpu) {
    const double bytes = on_gpu ? GPU_BLOCK_BYTES : BLOCK_BYTES,
                 systems = (double)(s->end - s->first),
                 cells = (double)(sweep_cells(s) + (s->timetable ? s->timetable->length : 0)),
                 wanted = fmax(ceil(systems / BLOCKS_WANTED),
                               on_gpu ? SMALLEST_GPU_BLOCK : SMALLEST_BLOCK);
    return (int64_t)fmax(1, fmin(fmin(wanted, systems), bytes / cells / sizeof(cell)));
}

static double_list read_probabilities(arena *memory, const birk_options *o) {
    const sequence listed = sequence_parse(
        memory, "--quantiles", option_text(o, OPTION_QUANTILES, "0.05,0.25,0.5,0.75,0.95"));
    double_list all = {0};
    if (listed.count > DIGEST_POINTS)
        bad_input("--quantiles: they pass the limit of %d", DIGEST_POINTS);
    for (int k = 0; k < listed.count; k++) {
        PUSH(memory, all, sequence_at(&listed, k));
        if (!(all.items[k] >= 0 && all.items[k] <= 1))
            bad_input("--quantiles: %g is not from 0 to 1; the median is 0.5", all.items[k]);
    }
    return all;
}

static int cell_named(arena *memory, const space *all, const char *name) {
    const int input = model_find_input(all->setup->model, name);
    suggestion near = suggestion_for(name);
    for (int k = 0; k < all->inputs.count; k++) {
        if (all->inputs.items[k] == input) return k;
        suggestion_offer(&near, model_input_name(memory, all->setup->model, all->inputs.items[k]));
    }
    for (int k = 0; k < all->labels; k++) {
        if (alike(name, all->table->labels.items[k])) return all->inputs.count + k;
        suggestion_offer(&near, all->table->labels.items[k]);
    }
    if (alike(name + strspn(name, "_"), "sample")) {
        if (option_given(all->setup->options, OPTION_SAMPLES)) return BY_SAMPLE;
        bad_input("--by %s needs --samples N", name);
    }
    bad_input("--by: '%s' is neither varied nor a column of a table%s", name,
              suggestion_text(memory, &near));
}

/* NULL for a plain summary. A summary of a run belongs to no time, and counts once for each system,
 * so it needs a slice of its own beside output times. */
static const bool *find_timed(arena *memory, const birk_sweep *s, int values) {
    const birk_solver *solver = s->solver;
    const bool has_times = s->timetable ? !s->timetable->at_end : solver_has_rows(solver);
    if (!option_given(s->options, OPTION_BY) && !s->timetable &&
        !(has_times && solver_is_run_summary(solver, solver_estimate_output(solver) - 1)))
        return NULL;
    bool *is_timed = NEW(memory, bool, values);
    for (int k = 0; k < values; k++) {
        const int output = s->columns.outputs.items[k];
        is_timed[k] =
            has_times && !solver_is_run_summary(solver, output) && output != OUTPUT_END_TIME;
    }
    return is_timed;
}

grouping grouping_create(arena *memory, const birk_sweep *s, bool on_device) {
    const int values = s->columns.status - s->columns.time;
    grouping by = {.block = block_size(s, on_device)};
    summary_plan plan = {.rows = &s->columns.layout,
                         .first_value = s->columns.time,
                         .values = values,
                         .times = sweep_times(s),
                         .is_timed = find_timed(memory, s, values),
                         .at = s->setup->work.at,
                         .probabilities = read_probabilities(memory, s->options)};
    const char *listed = option_text(s->options, OPTION_BY, NULL);
    const string_list names = listed ? split_outside_parentheses(memory, listed) : (string_list){0};
    FOR_EACH (name, names) {
        const int place = cell_named(memory, s->space, *name),
                  label = place - s->space->inputs.count;
        PUSH(memory, by.cells, place);
        PUSH(memory, plan.by.columns,
             (result_column){*name, place == BY_SAMPLE ? COLUMN_INTEGER
                                    : label < 0        ? COLUMN_REAL
                                                       : sweep_label_type(s, label)});
    }
    by.summary = summary_create(memory, plan);
    return by;
}

/* A GPU's inputs do not come back with its rows, so they are made again. */
group **grouping_sort(arena *memory, const grouping *by, const selection *of,
                      system_range systems) {
    enum { SYSTEMS_PER_RESET = 256 };
    if (!by->cells.count) return NULL;
    const space *all = of->space;
    const int width = space_width(all);
    group **groups = NEW(memory, group *, systems.count);
    cell *cells = NEW(memory, cell, systems.count * width);
    arena *scratch = arena_child(memory);
    text key = text_create(memory);
    selection_fill(of, systems, cells, width);
    for (int64_t k = 0; k < systems.count; k++, cells += width) {
        const long long sample = space_sample(all, selection_system(of, systems.first + k));
        bool repeats = k > 0;
        FOR_EACH (place, by->cells)
            repeats = repeats && *place != BY_SAMPLE &&
                      cells[*place].integer == cells[*place - width].integer;
        if (k % SYSTEMS_PER_RESET == 0) arena_reset(scratch);
        text_clear(&key);
        for (int j = 0; !repeats && j < by->cells.count; j++)
            summary_extend_key(&key, by->cells.items[j] == BY_SAMPLE
                                         ? arena_printf(scratch, "%lld", sample)
                                         : space_text(scratch, all, cells, by->cells.items[j]));
        groups[k] = repeats ? groups[k - 1] : summary_group(by->summary, key.data);
    }
    return groups;
}
