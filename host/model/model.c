/* The public functions that describe and free models. */
#include "model/model.h"

#include <string.h>

void birk_model_free(birk_model *model) {
    if (model) arena_free(model->memory);
}

size_t birk_model_count(const birk_model *model, birk_list list) {
    return (int)list < COUNT(model->lists) ? (size_t)model->lists[list].count : 0;
}

const char *birk_model_item(const birk_model *model, birk_list list, size_t index) {
    return index < birk_model_count(model, list) ? model->lists[list].items[index] : NULL;
}

const char *birk_model_text(const birk_model *model) { return model->text; }

/* A name that is an input comes with its value. */
static void describe_list(text *out, const birk_model *model, const char *title, string_list names,
                          const double *values) {
    enum { WIDTH = 80 };
    size_t line_start = out->length;
    text_printf(out, "%s (%d):", title, names.count);
    FOR_EACH (name, names) {
        const int index = values ? names_find_exact(&model->input_names, *name, strlen(*name)) : -1;
        if (out->length - line_start > WIDTH) {
            text_add(out, "\n ");
            line_start = out->length;
        }
        text_printf(out, " %s%s", *name, index >= 0 ? "=" : "");
        if (index >= 0) text_number(out, values[index]);
        if (index >= 0 && model->inputs[index].title)
            text_printf(out, " \"%s\"", model->inputs[index].title);
    }
    text_add(out, "\n");
}

static void describe_names(text *out, const birk_model *model, const double *start) {
    string_list others = {0};
    for (const input *one = model->inputs; one < model->inputs + model->sizes.named; one++)
        if (one->is_start &&
            names_find_exact(&model->state_names, one->name, strlen(one->name)) < 0)
            PUSH(out->memory, others, one->name);
    describe_list(out, model, "states", model->lists[BIRK_STATES], start);
    if (others.count) describe_list(out, model, "further start values", others, start);
    describe_list(out, model, "parameters", model->lists[BIRK_PARAMETERS], start);
    if (model->sizes.aux) describe_list(out, model, "aux", model->lists[BIRK_AUX], NULL);
}

static void describe_sparsity(text *out, const birk_model *model) {
    enum { LARGEST_DRAWN = 40 };
    const int n = model->sizes.states, entries = model->sizes.entries;
    text_printf(out, "sparsity: %d of %d Jacobian entries, the diagonal included (%.3g%%)\n",
                entries, n * n, 100.0 * entries / (n * n));
    if (model->lu.ops.count)
        text_printf(out, "LU: %d entries of fill, %d operations\n", model->lu.entries - entries,
                    model->lu.factor_ops);
    else
        text_add(out, "LU: dense\n");
    if (n > LARGEST_DRAWN) return;
    bool *filled = NEW(out->memory, bool, n *n);
    for (int k = 0; k < entries; k++)
        filled[model->positions[k].row * n + model->positions[k].column] = true;
    for (int k = 0; k < n * n; k++)
        text_printf(out, "%s %c%s", k % n ? "" : " ", filled[k] ? 'x' : '.',
                    k % n == n - 1 ? "\n" : "");
}

void model_describe(text *out, const birk_model *model) {
    const shape *sizes = &model->sizes;
    const double *start = model_start_values(out->memory, model, model->defaults);
    text_printf(out, "model: %s\n%s", model->name, model->about ? model->about : "");
    describe_names(out, model, start);
    text_printf(out, "interval: t from %.15g to ", start[model_time_input(model, INPUT_T0)]);
    text_printf(out, model->needs_end ? "the end that --t1 gives\n" : "%.15g\n",
                start[model_time_input(model, INPUT_T1)]);
    text_printf(out, "algebraic states: %d; switches: %d; events: %d; exact solution: %s\n",
                sizes->algebraic, sizes->roots - sizes->events, sizes->events,
                sizes->exact ? "yes" : "no");
    describe_sparsity(out, model);
    text_printf(out, "warnings: %d\n", model->lists[BIRK_WARNINGS].count);
    for (int k = 0; k < model->lists[BIRK_WARNINGS].count; k++)
        text_printf(out, "%s\n", model->lists[BIRK_WARNINGS].items[k]);
}
