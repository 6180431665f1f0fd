/* The public functions that make models. */
#include "read/reading.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

#include "base/decoder.h"
#include "base/embedded.h"
#include "model/build.h"
#include "model/dosing.h"
#include "model/noisy_columns.h"
#include "read/cantera/yaml/files.h"
#include "read/ode/source.h"
#include "read/reader.h"

static const model_format *const FORMATS[] = {&CANTERA_FORMAT, &SBML_FORMAT};

typedef struct {
    arena *memory;
    atomic_int users;
    const model_format *format;
    document file;
    callbacks functions;
} origin;

struct reading {
    origin *from;
    read_options asked;
};

static void release_origin(void *resource) {
    origin *o = resource;
    if (--o->users == 0) arena_free(o->memory);
}

static void hold_origin(arena *memory, origin *o) {
    arena_defer(memory, release_origin, o);
    o->users++;
}

static const model_format *format_of(const char *name) {
    for (int k = 0; k < COUNT(FORMATS); k++)
        for (const char *const *ending = FORMATS[k]->endings; *ending; ending++)
            if (ends_with(name, *ending)) return FORMATS[k];
    return &ODE_FORMAT;
}

static birk_code make_origin(const char *name, bool has_folder, const char *bytes, size_t length,
                             origin **made) {
    TRY(here);
    arena *memory = scope_memory(&here);
    const char *slash = strrchr(name, '/');
    origin *o = NEW(memory, origin, 1);
    *o = (origin){.memory = memory, .format = format_of(name)};
    o->file = (document){
        arena_printf(memory, "%s", name), decode_all(memory, name, bytes, length).data,
        has_folder ? arena_copy(memory, name, slash ? (size_t)(slash + 1 - name) : 0) : NULL, NULL};
    refuse_unconverted(memory, o->file.name, o->file.text);
    if (o->format->parse) o->file.parsed = o->format->parse(memory, &o->file);
    *made = o;
    return scope_keep(&here);
}

/* It lasts as long as `memory`, or any model that is read from it. */
static origin *open_origin(arena *memory, const char *name, bool has_folder, const char *bytes,
                           size_t length) {
    origin *o = NULL;
    const birk_code code = make_origin(name, has_folder, bytes, length, &o);
    if (!o) fail(code, "%s", arena_printf(memory, "%s", birk_error_message()));
    hold_origin(memory, o);
    return o;
}

static void make_dense(birk_model *model) {
    const int n = model->sizes.states;
    position *next = model->positions = NEW(model->memory, position, n * n);
    for (int offset = 0; offset < n; offset++)
        for (int row = 0; row < n; row++) *next++ = (position){row, (row + offset) % n};
    model->sizes.entries = model->sizes.factor_entries = n * n;
    model->sizes.trailing = 0;
    model->lu = (symbolic_lu){.entries = n * n};
}

static void take_functions(birk_model *model, callbacks functions) {
    model->text = "";
    model->functions = functions;
    model->sizes.affine = model->sizes.autonomous = 0;
    model->is_polynomial = model->has_exact_jacobian = false;
    make_dense(model);
}

/* A model of the .ode format has its stop conditions in its text. */
static const char *text_of(arena *memory, const struct reading *how) {
    const char *whole = how->from->file.text;
    if (how->from->format != &ODE_FORMAT) return whole;
    FOR_EACH (stop, how->asked.stops)
        whole = arena_printf(memory, "stop when %s\n%s", *stop, whole);
    return whole;
}

static void note_read_options(text *identity, const struct reading *how) {
    const birk_options *options = how->asked.options;
    static const option_trait IN_ORDER[] = {FOR_REACTOR, IDENTIFIES_MODEL};
    const int_list given = options_given(identity->memory, options);
    for (int k = 0; k < COUNT(IN_ORDER); k++)
        FOR_EACH (which, given) {
            if (!option_has(*which, IN_ORDER[k])) continue;
            if (IN_ORDER[k] == FOR_REACTOR && !how->from->format->takes_reactor)
                bad_input("--%s is for a mechanism in Cantera's YAML format, which %s is not",
                          option_name(*which), how->from->file.name);
            text_printf(identity, "\n--%s=%s", option_name(*which),
                        option_text(options, *which, ""));
        }
    if (how->from->format == &ODE_FORMAT) return;
    FOR_EACH (stop, how->asked.stops) text_printf(identity, "\n--stop=%s", *stop);
}

static struct reading *copy_reading(arena *memory, const struct reading *how) {
    struct reading *copy = NEW(memory, struct reading, 1);
    *copy = (struct reading){
        how->from,
        {options_copy(memory, how->asked.options), {0}, how->asked.awake, how->asked.needs}};
    FOR_EACH (stop, how->asked.stops)
        PUSH(memory, copy->asked.stops, arena_printf(memory, "%s", *stop));
    hold_origin(memory, how->from);
    return copy;
}

/* A mechanism's Jacobian takes long and depends on the inputs in use, so it waits until it is
 * needed. */
static birk_model *read_model(arena *memory, const struct reading *wanted, bool complete) {
    birk_model *model = NEW(memory, birk_model, 1);
    const struct reading *how = copy_reading(memory, wanted);
    const origin *from = how->from;
    text identity = text_create(memory);
    note_read_options(&identity, how);
    description *d =
        from->format->describe(arena_child(memory), &from->file, how->asked, &identity);
    const birk_options *options = how->asked.options;
    const int states = d->states.count;
    const dosing *doses =
        option_given(options, OPTION_RECORDS) ? dosing_add(memory, d, how->asked.needs) : NULL;
    noisy_columns *noise = noisy_columns_open(memory, d, options->values[OPTION_NOISE]);
    if (option_given(options, OPTION_COLUMNS))
        choose_columns(d, option_text(options, OPTION_COLUMNS, ""),
                       option_number(options, OPTION_AFTER, NAN));
    d->sensitivity = option_text(options, OPTION_SENSITIVITY, NULL);
    if (noise) noisy_columns_close(memory, d, noise);
    if (from->functions.rhs && (doses || d->sensitivity || d->states.count > states))
        bad_input("a model of C functions takes no records, sensitivities, integrals, means or "
                  "periods; give it as text");
    *model = (birk_model){.memory = memory,
                          .name = from->file.name,
                          .text = text_of(memory, how),
                          .identity = identity.data,
                          .reading = how,
                          .dosing = doses,
                          .noise = noise};
    model_build(model, d, !complete && from->format != &ODE_FORMAT);
    model->has_chosen_columns = option_given(how->asked.options, OPTION_COLUMNS);
    if (from->functions.rhs) take_functions(model, from->functions);
    return model;
}

/* Returns whether that changes them. The values of a repeated option become one list. */
static bool take_options(birk_options *to, const birk_options *from) {
    bool changed = false;
    for (option which = 0; from && which < OPTION_COUNT; which++) {
        if (!option_has(which, SHAPES_MODEL)) continue;
        const char *value = option_text(from, which, NULL);
        for (int k = 1; k < from->values[which].count; k++)
            value = arena_printf(to->memory, "%s,%s", value, from->values[which].items[k]);
        changed |= value && !same(value, option_text(to, which, ""));
        if (value) option_replace(to, which, value);
    }
    return changed;
}

static birk_model *first_reading(arena *memory, origin *from, const birk_options *options) {
    birk_options *own = options_copy(memory, NULL);
    take_options(own, options);
    return read_model(memory, &(struct reading){from, {own, {0}, NULL, 0}}, false);
}

const birk_model *model_with_options(arena *memory, const birk_model *model,
                                     const birk_options *options) {
    struct reading how = *model->reading;
    birk_options *merged = options_copy(memory, how.asked.options);
    if (!take_options(merged, options)) return model;
    how.asked.options = merged;
    how.asked.awake = NULL;
    return read_model(memory, &how, false);
}

const birk_model *model_completed(arena *memory, const birk_model *model, const bool *given,
                                  dosing_needs needs) {
    bool wakes = needs & ~model->reading->asked.needs;
    for (int k = 0; given && k < model->sizes.named; k++)
        wakes |= given[k] && model->inputs[k].dormant;
    if (!wakes && !model->is_outline) return model;
    struct reading how = *model->reading;
    bool *awake = NEW(memory, bool, model->sizes.named);
    for (int k = 0; k < model->sizes.named; k++)
        awake[k] = !model->inputs[k].dormant || (given && given[k]);
    FOR_EACH (k, model->sensitivity_inputs) awake[*k] = true;
    how.asked.awake = awake;
    how.asked.needs |= needs;
    return read_model(memory, &how, true);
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

static origin *find_origin(arena *memory, const char *name) {
    if (format_of(name) == &CANTERA_FORMAT) name = find_mechanism(memory, name, "", "");
    if (!file_exists(name)) {
        const embedded_file *found = find_builtin(memory, name);
        return open_origin(memory, found->name, false, found->text, strlen(found->text));
    }
    arena *scratch = arena_child(memory);
    const text raw = file_load(scratch, name, LARGEST_MODEL);
    origin *o = open_origin(memory, name, true, raw.data, raw.length);
    arena_reset(scratch);
    return o;
}

birk_code birk_model_open_with(const char *name, const birk_options *options, birk_model **model) {
    TRY(here);
    *model = first_reading(scope_memory(&here), find_origin(scope_memory(&here), name), options);
    return scope_keep(&here);
}

birk_code birk_model_open(const char *name, birk_model **model) {
    return birk_model_open_with(name, NULL, model);
}

birk_code birk_model_parse_with(const char *string, const char *name, const birk_options *options,
                                birk_model **model) {
    TRY(here);
    arena *memory = scope_memory(&here);
    *model = first_reading(
        memory, open_origin(memory, name ? name : "model", true, string, strlen(string)), options);
    return scope_keep(&here);
}

birk_code birk_model_parse(const char *string, const char *name, birk_model **model) {
    return birk_model_parse_with(string, name, NULL, model);
}

birk_code birk_model_with_stop(const birk_model *model, const char *condition,
                               birk_model **stopping) {
    TRY(here);
    arena *memory = scope_memory(&here);
    if (model->functions.rhs) bad_input("a model of C functions cannot take a stop condition");
    if (strpbrk(condition, "\n\r\\")) bad_input("--stop: the condition must be one line");
    struct reading *how = copy_reading(memory, model->reading);
    PUSH(memory, how->asked.stops, decode_all(memory, "--stop", condition, strlen(condition)).data);
    *stopping = read_model(memory, how, false);
    return scope_keep(&here);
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
    origin *from = open_origin(outline.memory, "the model", false, outline.data, outline.length);
    from->functions = (callbacks){rhs, jacobian, user};
    *model = first_reading(outline.memory, from, NULL);
    return scope_keep(&here);
}

birk_code birk_model_describe(const birk_model *model, char **result) {
    TRY(here);
    text out = text_create(scope_memory(&here));
    model_describe(&out, model_completed(out.memory, model, NULL, 0));
    *result = text_release(&out);
    return scope_leave(&here);
}

const char *birk_model_path(const birk_model *model) { return model->name; }

const char *birk_model_builtin(size_t index) {
    const embedded_file *model = embedded_models;
    for (; model->name && index; index--) model++;
    return model->name;
}
