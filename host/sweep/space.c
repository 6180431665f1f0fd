#include "sweep/space.h"

#include <math.h>
#include <stdlib.h>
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

static bool add_distribution(space *all, setting varied, const char *context) {
    string_list parts = split(all->memory, varied.value, ':');
    const bool logarithmic = starts_with(parts.items[0], "log");
    const char *law = parts.items[0] + (logarithmic ? strlen("log") : 0);
    if (!alike(law, "uniform") && !alike(law, "normal")) return false;
    if (parts.count != 3)
        bad_input("%s: '%s' needs two numbers, as in %s:1:2", context, varied.value,
                  parts.items[0]);
    if (!option_given(all->setup->options, OPTION_SAMPLES))
        bad_input("%s: a distribution needs --samples N", context);
    distribution d = {model_input(all->memory, all->setup->model, varied.name, "--vary"),
                      alike(law, "normal"), logarithmic, number_for(context, parts.items[1]),
                      number_for(context, parts.items[2])};
    if (d.normal && d.b < 0)
        bad_input("%s: the standard deviation in '%s' is below 0", context, varied.value);
    if (!d.normal && logarithmic && (d.a == 0 || d.b == 0 || (d.a < 0) != (d.b < 0)))
        bad_input("%s: the ends of '%s' must have one sign and not be 0", context, varied.value);
    PUSH(all->memory, all->draws, d);
    return true;
}

void space_vary(space *all, setting varied) {
    const char *context = arena_printf(all->memory, "--vary %s", varied.name);
    if (!add_distribution(all, varied, context))
        space_add_axis(all, varied.name, sequence_parse(all->memory, context, varied.value), false);
}

static void read_sampler(space *all) {
    const birk_options *o = all->setup->options;
    const char *kind = option_text(o, OPTION_SAMPLER, "random");
    if (all->draws.count == 0 && option_given(o, OPTION_SAMPLES))
        bad_input("--samples needs a distribution, such as --vary k=uniform:1:2");
    all->sampler = (sampler){same(kind, "sobol") ? SAMPLER_SOBOL
                             : same(kind, "lhs") ? SAMPLER_LHS
                                                 : SAMPLER_RANDOM,
                             strtoull(option_text(o, OPTION_SEED, "0"), NULL, 10),
                             (int64_t)option_number(o, OPTION_SAMPLES, 1), all->draws.count};
    if (all->sampler.kind == SAMPLER_SOBOL && all->draws.count > MOST_SOBOL_DIMENSIONS)
        bad_input("--sampler sobol has at most %d dimensions", MOST_SOBOL_DIMENSIONS);
}

space *space_create(arena *memory, const setup *s) {
    const birk_options *o = s->options;
    space *all = NEW(memory, space, 1);
    *all = (space){.memory = memory, .setup = s};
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
    read_sampler(all);
    all->inputs.count = 0;
    for (int k = 0; all->table && k < all->table->inputs.count; k++)
        add_input(all, varied, all->table->inputs.items[k]);
    for (int k = INPUT_T0; all->timetable && k <= INPUT_T1; k++)
        add_input(all, varied, model_time_input(all->setup->model, k));
    if (all->table) all->tabled = all->inputs.count;
    for (int k = 0; k < all->axes.count; k++) add_input(all, varied, all->axes.items[k].input);
    for (int k = 0; k < all->draws.count; k++) add_input(all, varied, all->draws.items[k].input);
    all->labels = all->table ? all->table->labels.count : 0;
    all->count = 1;
    multiply_count(all, all->sampler.samples);
    for (int k = all->axes.count - 1; k >= 0; k--) {
        all->axes.items[k].period = all->count;
        if (!all->axes.items[k].joined) multiply_count(all, all->axes.items[k].values.count);
    }
    all->table_period = all->count;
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

static double draw_from(const distribution *d, double unit) {
    if (d->normal)
        return d->logarithmic ? exp(d->a + d->b * normal_quantile(unit))
                              : d->a + d->b * normal_quantile(unit);
    const double value =
        d->logarithmic ? copysign(exp(log(fabs(d->a)) * (1 - unit) + log(fabs(d->b)) * unit), d->a)
                       : d->a * (1 - unit) + d->b * unit;
    return fmin(fmax(value, fmin(d->a, d->b)), fmax(d->a, d->b));
}

void space_fill(const space *all, system_range systems, cell *cells, int width) {
    const int64_t first = systems.first, count = systems.count;
    const int drawn = all->inputs.count - all->draws.count;
    if (all->table && !all->timetable) check(fill_from_table(all, first, count, cells, width));
    for (int k = 0; k < all->axes.count; k++)
        fill_from_axis(&all->axes.items[k], first, count, cells + drawn - all->axes.count + k,
                       width);
    if (all->draws.count && !sampler_draw(&all->sampler, first, count, &cells[drawn].real, width))
        fail(BIRK_ERROR_SYSTEM, "out of memory for the sampler");
    for (int j = 0; j < all->draws.count; j++)
        for (cell *c = cells + drawn + j; c < cells + count * width; c += width)
            c->real = draw_from(&all->draws.items[j], c->real);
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
    FOR_EACH (d, all->draws) {
        const double form[] = {d->a, d->b, d->normal, d->logarithmic};
        hash = XXH3_64bits_withSeed(form, sizeof form, hash);
    }
    return hash;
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
    for (int k = labels ? all->tabled : 0; k < all->inputs.count; k++)
        PUSH(memory, parts,
             arena_printf(memory, "%s=%.6g",
                          model_input_name(memory, all->setup->model, all->inputs.items[k]),
                          cells[k].real));
    for (int k = 0; k < parts.count && k <= MOST_SHOWN; k++)
        text_printf(&out, "%s%s", k ? ", " : "", k < MOST_SHOWN ? parts.items[k] : "...");
    return out.data;
}
