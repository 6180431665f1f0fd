#include "sweep/space.h"

#include <math.h>
#include <string.h>

#include "base/hash.h"
#include "base/number.h"

static const double MOST_SYSTEMS = 1e15;
/* Axes up to this long are worked out once. Along a longer one only each STRETCH-th value is, and
 * the others follow from it by one operation, to within two units in the last place. */
enum { MOST_TABULATED = 1 << 16, STRETCH = 256, TABLE_BLOCK = 1 << 12 };

/* The ratio or the difference between a value and each of the next few. */
static const double *tabulate_stretch(arena *memory, const sequence *v) {
    double *steps = NEW(memory, double, STRETCH);
    for (int k = 0; k < STRETCH; k++) {
        const long double share = k / (long double)(v->count - 1);
        steps[k] = (double)(v->logarithmic ? powl(10, (v->log_last - v->log_first) * share)
                                           : ((long double)v->last - v->first) * share);
    }
    return steps;
}

void space_add_axis(space *all, const char *name, sequence values, bool joined) {
    const grid_axis *last = all->axes.count ? &all->axes.items[all->axes.count - 1] : NULL;
    int input = model_input(all->memory, all->setup->model, name, "--vary");
    if (values.count < 1) bad_input("--vary %s: there are no values", name);
    if (joined && (!last || last->values.count != values.count))
        bad_input("--vary %s: it must have as many values as the axis that it is joined to", name);
    for (int64_t k = 0; values.list && k < values.count; k++)
        if (!isfinite(values.list[k]))
            bad_input("%s: value %lld, counting from 0, is not a finite number", name,
                      (long long)k);
    if (!values.list && values.count <= MOST_TABULATED) {
        double *list = NEW(all->memory, double, values.count);
        for (int64_t k = 0; k < values.count; k++) list[k] = sequence_at(&values, k);
        values.list = list;
    }
    PUSH(all->memory, all->axes,
         (grid_axis){input, values, values.list ? NULL : tabulate_stretch(all->memory, &values),
                     joined, 0});
}

void space_vary(space *all, setting varied) {
    const char *context = arena_printf(all->memory, "--vary %s", varied.name);
    if (is_distribution(all->memory, varied.value))
        draws_add(all->memory, &all->draws, all->setup, context, varied);
    else
        space_add_axis(all, varied.name, sequence_parse(all->memory, context, varied.value), false);
}

space *space_create(arena *memory, const setup *s) {
    const birk_options *o = s->options;
    space *all = NEW(memory, space, 1);
    *all = (space){.memory = memory, .setup = s, .draws = draws_create(memory, s)};
    for (int k = 0; k < o->values[OPTION_VARY].count; k++)
        space_vary(all, option_setting(memory, OPTION_VARY, o->values[OPTION_VARY].items[k]));
    if (option_given(o, OPTION_PARAMS) && option_given(o, OPTION_RECORDS))
        bad_input(
            "give --params or --records, not both; a column of the records can set a parameter");
    return all;
}

static void add_input(space *all, bool *varied, int input) {
    if (varied[input])
        bad_input("%s is given twice; set it or vary it in one place only",
                  model_input_name(all->memory, all->setup->model, input));
    varied[input] = true;
    PUSH(all->memory, all->inputs, input);
}

static void multiply_count(space *all, int64_t factor) {
    if ((double)all->count * (double)factor > MOST_SYSTEMS)
        bad_input("the sweep passes the limit of %g systems", MOST_SYSTEMS);
    all->count *= factor;
}

void space_seal(space *all, bool overrides) {
    const size_t inputs = (size_t)all->setup->model->sizes.inputs;
    bool *varied = NEW(all->memory, bool, inputs);
    if (!overrides) memcpy(varied, all->setup->set, inputs * sizeof(bool));
    draws_seal(all->memory, &all->draws, all->setup);
    all->inputs.count = 0;
    for (int k = 0; all->table && k < all->table->inputs.count; k++)
        add_input(all, varied, all->table->inputs.items[k]);
    for (int k = INPUT_T0; all->timetable && k <= INPUT_T1; k++)
        add_input(all, varied, model_time_input(all->setup->model, k));
    if (all->table) all->tabled = all->inputs.count;
    for (int k = 0; k < all->axes.count; k++) add_input(all, varied, all->axes.items[k].input);
    FOR_EACH (input, all->draws.inputs) add_input(all, varied, *input);
    all->labels = all->table ? all->table->labels.count : 0;
    all->count = 1;
    multiply_count(all, space_samples(all));
    for (int k = all->axes.count - 1; k >= 0; k--) {
        all->axes.items[k].period = all->count;
        if (!all->axes.items[k].joined) multiply_count(all, all->axes.items[k].values.count);
    }
    all->table_period = all->tabled && !all->table ? all->axes.items[0].period : all->count;
    all->subjects = (population){all->timetable, all->table_period, all->inputs};
    multiply_count(all, all->timetable ? all->timetable->book->count
                        : all->table   ? all->table->rows
                                       : 1);
}

static birk_code fill_from_table(const space *all, int64_t first, int64_t count, cell *cells,
                                 int width) {
    TRY(here);
    const input_table *t = all->table;
    const int64_t last_row = (first + count - 1) / all->table_period,
                  at_once = 1 + TABLE_BLOCK / table_width(t);
    cell *rows = NEW(scope_memory(&here), cell, at_once * table_width(t));
    int64_t row = first / all->table_period, left = all->table_period - first % all->table_period;
    for (int64_t k = 0, fetched = -at_once; k < count; k++, left--, cells += width) {
        if (left == 0) {
            row++;
            left = all->table_period;
        }
        if (row >= fetched + at_once)
            table_fetch(t, fetched = row, last_row - row < at_once ? last_row - row + 1 : at_once,
                        rows);
        const cell *from = rows + (row - fetched) * table_width(t);
        for (int j = 0; j < table_width(t); j++)
            cells[j < t->inputs.count ? j : all->inputs.count + j - t->inputs.count] = from[j];
    }
    return scope_leave(&here);
}

static double value_near(const grid_axis *a, int64_t index, double anchor) {
    if (!a->stretch) return a->values.list[index];
    if (index == a->values.count - 1) return a->values.last;
    return a->values.logarithmic ? anchor * a->stretch[index % STRETCH]
                                 : anchor + a->stretch[index % STRETCH];
}

static void fill_from_axis(const grid_axis *a, int64_t first, int64_t count, cell *cells,
                           int stride) {
    int64_t index = first / a->period % a->values.count, left = a->period - first % a->period;
    double anchor = 0;
    for (int64_t k = 0; k < count; left = a->period) {
        if (a->stretch && (k == 0 || index % STRETCH == 0))
            anchor = sequence_at(&a->values, index - index % STRETCH);
        const double value = value_near(a, index, anchor);
        for (; left > 0 && k < count; left--) cells[k++ * stride].real = value;
        index = index + 1 < a->values.count ? index + 1 : 0;
    }
}

uint64_t space_own_seed(const space *all, int64_t row) {
    char id[LONGEST_LABEL + 1];
    if (!all->timetable) return seed_for_number(all->draws.sampler.seed, row);
    check(population_id(&all->subjects, row, id));
    return seed_for_name(all->draws.sampler.seed, id);
}

static void fill_from_draws(const space *all, int64_t first, int64_t count, cell *cells,
                            int stride) {
    const draws *from = &all->draws;
    for (int64_t done = 0, some; done < count; done += some) {
        const int64_t system = first + done, left = all->table_period - system % all->table_period;
        some = from->are_own && left < count - done ? left : count - done;
        draws_fill(from,
                   from->are_own ? space_own_seed(all, system / all->table_period)
                                 : from->sampler.seed,
                   system, some, &cells[done * stride].real, stride);
    }
}

void space_fill(const space *all, system_range systems, cell *cells, int width) {
    const int64_t first = systems.first, count = systems.count;
    const int drawn = all->inputs.count - all->draws.inputs.count;
    if (all->table && !all->timetable) check(fill_from_table(all, first, count, cells, width));
    for (int k = 0; k < all->axes.count; k++)
        fill_from_axis(&all->axes.items[k], first, count, cells + drawn - all->axes.count + k,
                       width);
    if (all->draws.inputs.count) fill_from_draws(all, first, count, cells + drawn, width);
    if (all->timetable) check(population_fill(&all->subjects, systems, cells, width));
}

/* It covers which inputs vary, and their tables, axes and distributions, which need not be options.
 */
uint64_t space_hash(const space *all) {
    uint64_t hash = XXH3_64bits_withSeed(all->inputs.items, (size_t)all->inputs.count * sizeof(int),
                                         all->table ? all->table->hash : 0);
    const job *work = &all->setup->work;
    if (work->at && times_are_in_file(option_text(all->setup->options, OPTION_AT, "")))
        hash = XXH3_64bits_withSeed(work->at, (size_t)work->times * sizeof(double), hash);
    FOR_EACH (a, all->axes) {
        const sequence *v = &a->values;
        const double form[] = {(double)v->count, v->first, v->last, v->logarithmic, a->joined};
        hash = XXH3_64bits_withSeed(form, sizeof form, hash);
        if (v->list && v->first == v->last)
            hash = XXH3_64bits_withSeed(v->list, (size_t)v->count * sizeof(double), hash);
    }
    return distributions_hash(all->draws.noises, distributions_hash(all->draws.varied, hash));
}

const char *space_text(arena *memory, const space *all, const cell *cells, int place) {
    const int label = place - all->inputs.count,
              type = label < 0 ? BIRK_REAL : all->table->label_types.items[label];
    const cell value = cells[place];
    if (type == BIRK_TEXT)
        return table_fetch_labels(all->table, memory, value.integer, value.integer);
    char *digits = NEW(memory, char, NUMBER_ROOM + 1);
    *(type == BIRK_REAL ? number_write(digits, value.real + 0.0)
                        : integer_write(digits, value.integer)) = '\0';
    return digits;
}

const char *space_describe(arena *memory, const space *all, int64_t system, bool briefly) {
    enum { MOST_SHOWN = 6 };
    const int labels = all->timetable ? 1 : briefly ? all->labels : 0;
    cell *cells = NEW(memory, cell, space_width(all));
    string_list parts = {0};
    text out = text_create(memory);
    space_fill(all, (system_range){system, 1}, cells, space_width(all));
    for (int k = 0; k < labels; k++)
        PUSH(memory, parts,
             arena_printf(memory, "%s=%.40s", all->table->labels.items[k],
                          space_text(memory, all, cells, all->inputs.count + k)));
    if (draws_show_sample(&all->draws) && space_samples(all) > 1)
        PUSH(memory, parts,
             arena_printf(memory, "sample=%lld", (long long)space_sample(all, system)));
    for (int k = labels ? all->tabled : 0; k < all->inputs.count; k++)
        PUSH(memory, parts,
             arena_printf(memory, "%s=%.6g",
                          model_input_name(memory, all->setup->model, all->inputs.items[k]),
                          cells[k].real));
    for (int k = 0; k < parts.count && k <= MOST_SHOWN; k++)
        text_printf(&out, "%s%s", k ? ", " : "", k < MOST_SHOWN ? parts.items[k] : "...");
    return out.data;
}
