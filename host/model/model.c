/* The public functions that make, describe and free models. */
#include "model/model.h"

#include <string.h>

#include "base/decoder.h"
#include "base/embedded.h"
#include "model/declarations.h"

static birk_model *from_bytes(arena *memory, const char *name, const char *bytes, size_t length) {
    const char *slash = strrchr(name, '/');
    const char *folder = arena_copy(memory, name, slash ? (size_t)(slash + 1 - name) : 0);
    return model_build(memory, arena_printf(memory, "%s", name), folder,
                       decode_all(memory, name, bytes, length).data);
}

static const embedded_file *find_builtin(arena *memory, const char *name) {
    suggestion near = suggestion_for(name);
    for (const embedded_file *model = embedded_models; model->name; model++) {
        if (alike(model->name, alike(name, "kap") ? "kaps" : name)) return model;
        suggestion_offer(&near, model->name);
    }
    const char *with_ending = arena_printf(memory, "%s.ode", name);
    if (file_exists(with_ending)) near.best = with_ending;
    bad_input("%s: no such model file or built-in model%s ('birk list' shows the built-in ones)",
              name, suggestion_text(memory, &near));
}

birk_code birk_model_open(const char *name, birk_model **model) {
    TRY(here);
    arena *memory = scope_memory(&here);
    if (file_exists(name)) {
        text raw = file_load(memory, name, LARGEST_MODEL);
        *model = from_bytes(memory, name, raw.data, raw.length);
    } else {
        const embedded_file *found = find_builtin(memory, name);
        *model = model_build(memory, found->name, NULL, found->text);
    }
    return scope_keep(&here);
}

birk_code birk_model_parse(const char *string, const char *name, birk_model **model) {
    TRY(here);
    *model = from_bytes(scope_memory(&here), name ? name : "model", string, strlen(string));
    return scope_keep(&here);
}

birk_code birk_model_with_stop(const birk_model *model, const char *condition,
                               birk_model **stopping) {
    TRY(here);
    arena *memory = scope_memory(&here);
    if (model->functions.rhs) bad_input("a model of C functions cannot take a stop condition");
    if (strpbrk(condition, "\n\r\\")) bad_input("--stop: the condition must be one line");
    const char *whole =
        arena_printf(memory, "stop when %s\n%s",
                     decode_all(memory, "--stop", condition, strlen(condition)).data, model->text);
    birk_model *made = model_build(
        memory, "--stop", model->folder ? arena_printf(memory, "%s", model->folder) : NULL, whole);
    made->name = arena_printf(memory, "%s", model->name);
    *stopping = made;
    return scope_keep(&here);
}

static void make_dense(birk_model *model) {
    const int n = model->sizes.states;
    position *next = model->positions = NEW(model->memory, position, n * n);
    for (int offset = 0; offset < n; offset++)
        for (int row = 0; row < n; row++) *next++ = (position){row, (row + offset) % n};
    model->sizes.entries = model->sizes.factor_entries = n * n;
    model->plan = (lu_plan){.entries = n * n};
}

/* The names and defaults come from a model whose derivatives are all 0. */
birk_code birk_model_from_functions(size_t states, size_t parameters, birk_function rhs,
                                    birk_function jacobian, void *user, birk_model **model) {
    TRY(here);
    if (!rhs || states < 1 || states > MOST_STATES || parameters > LONGEST_ARRAY)
        bad_input("a model needs its function, 1 to %d states and at most %d parameters",
                  MOST_STATES, LONGEST_ARRAY);
    text outline = text_create(scope_memory(&here));
    text_printf(&outline, "y[0..%zu]'=0\n@ total=1\n", states - 1);
    if (parameters) text_printf(&outline, "par p[0..%zu]=0\n", parameters - 1);
    birk_model *made = model_build(outline.memory, "the model", NULL, outline.data);
    made->text = "";
    made->functions = (callbacks){rhs, jacobian, user};
    made->sizes.affine = made->sizes.autonomous = 0;
    make_dense(made);
    *model = made;
    return scope_keep(&here);
}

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

const char *birk_model_builtin(size_t index) {
    const embedded_file *model = embedded_models;
    for (; model->name && index; index--) model++;
    return model->name;
}

static void describe_list(text *out, const char *title, string_list names, const double *values) {
    enum { WIDTH = 80 };
    size_t line_start = out->length;
    text_printf(out, "%s (%d):", title, names.count);
    for (int k = 0; k < names.count; k++) {
        if (out->length - line_start > WIDTH) {
            text_add(out, "\n ");
            line_start = out->length;
        }
        text_printf(out, " %s%s", names.items[k], values ? "=" : "");
        if (values) text_number(out, values[k]);
    }
    text_add(out, "\n");
}

static void describe_sparsity(text *out, const birk_model *model) {
    enum { LARGEST_DRAWN = 40 };
    const int n = model->sizes.states, entries = model->sizes.entries;
    text_printf(out, "sparsity: %d of %d Jacobian entries, the diagonal included (%.3g%%)\n",
                entries, n * n, 100.0 * entries / (n * n));
    if (model->plan.ops.count)
        text_printf(out, "LU: %d entries of fill, %d operations\n", model->plan.entries - entries,
                    model->plan.factor_ops);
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

birk_code birk_model_describe(const birk_model *model, char **result) {
    TRY(here);
    text out = text_create(scope_memory(&here));
    const shape *sizes = &model->sizes;
    const double *start = model_start_values(out.memory, model, model->defaults);
    text_printf(&out, "model: %s\n", model->name);
    describe_list(&out, "states", model->lists[BIRK_STATES], start + sizes->parameters);
    describe_list(&out, "parameters", model->lists[BIRK_PARAMETERS], start);
    if (sizes->aux) describe_list(&out, "aux", model->lists[BIRK_AUX], NULL);
    text_printf(&out, "interval: t from %.15g to %.15g\n", start[model_time_input(model, INPUT_T0)],
                start[model_time_input(model, INPUT_T1)]);
    text_printf(&out, "algebraic states: %d; switches: %d; events: %d; exact solution: %s\n",
                sizes->algebraic, sizes->guards - sizes->events, sizes->events,
                sizes->exact ? "yes" : "no");
    describe_sparsity(&out, model);
    text_printf(&out, "warnings: %d\n", model->lists[BIRK_WARNINGS].count);
    for (int k = 0; k < model->lists[BIRK_WARNINGS].count; k++)
        text_printf(&out, "%s\n", model->lists[BIRK_WARNINGS].items[k]);
    *result = text_release(&out);
    return scope_leave(&here);
}
