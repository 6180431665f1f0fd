/* From an .ode model's declarations to its description. */
#include "read/reader.h"

#include <string.h>

#include "read/ode/events.h"
#include "read/ode/usage.h"

static const double DEFAULT_TOTAL = 20;

static void declare_inputs(resolver *r) {
    const declarations *d = r->d;
    description *model = r->model;
    FOR_EACH (s, d->parameters) {
        description_add_input(model, (input){.name = span_text(d->in, (*s)->name)});
        description_add_held(model, NO_NODE);
    }
    FOR_EACH (s, d->states) {
        const char *name = span_text(d->in, (*s)->name);
        description_add_input(model, (input){.name = name, .is_start = true});
        PUSH(model->memory, model->states, (model_state){.name = name});
        model->algebraic += (*s)->kind == SYMBOL_ALGEBRAIC;
    }
    description_close_inputs(model);
}

static const char *why_fixed(symbol_kind kind) {
    switch (kind) {
    case SYMBOL_DERIVED: return "a constant ('number' or '!'); declare it with 'par' to set it";
    case SYMBOL_INTERMEDIATE:
        return "an intermediate, which the model computes; declare it with 'par' to set it";
    case SYMBOL_AUX: return "an aux value, which the model computes";
    default: return NULL;
    }
}

static int name_symbol(resolver *r, const symbol_table *from, int k) {
    symbol *s = from->symbols.items[k];
    const int value = declared_node(r, s);
    description_name(r->model, from->names.names.items[k], value, why_fixed(s->kind));
    return value;
}

static void build_rates(resolver *r) {
    const declarations *d = r->d;
    description *model = r->model;
    const int differential = d->states.count - model->algebraic;
    for (int i = 0; i < differential; i++)
        model->states.items[i].rate = formula_node(r, d->states.items[i]->formula);
    if (model->algebraic > d->constraints.count) {
        const span name = d->states.items[differential + d->constraints.count]->name;
        source_fail(d->in, name.start, "'%s' needs an equation 0=...; each 'solv' takes one",
                    span_text(d->in, name));
    }
    if (d->constraints.count > model->algebraic)
        source_fail(d->in, d->constraints.items[model->algebraic].start,
                    "this equation needs an unknown; declare one with 'solv NAME=GUESS'");
    model->constraint_places = NEW(model->memory, const char *, model->algebraic);
    for (int k = 0; k < model->algebraic; k++) {
        model->states.items[differential + k].rate = formula_node(r, d->constraints.items[k]);
        model->constraint_places[k] = source_place(d->in, d->constraints.items[k].start);
    }
}

static void build_columns(resolver *r) {
    const declarations *d = r->d;
    for (int i = 0; i < d->states.count; i++)
        description_show(r->model, r->model->states.items[i].name, g_state(r->g, i));
    r->model->drawn = d->states.count;
    for (int k = 0; k < d->aux.symbols.count; k++) {
        const char *name = d->aux.names.names.items[k];
        const int other = names_find_exact(&d->variables.names, name, strlen(name));
        const symbol_kind kind = other < 0 ? SYMBOL_AUX : d->variables.symbols.items[other]->kind;
        if (kind == SYMBOL_STATE || kind == SYMBOL_ALGEBRAIC)
            source_fail(d->in, d->aux.symbols.items[k]->name.start,
                        "'%s' is a state, and has its column already", name);
        description_show(r->model, name, name_symbol(r, &d->aux, k));
    }
}

static void build_exact(resolver *r) {
    const declarations *d = r->d;
    bool some = false;
    FOR_EACH (s, d->states) some |= (*s)->exact.start != NULL;
    for (int i = 0; some && i < d->states.count; i++) {
        const symbol *s = d->states.items[i];
        if (!s->exact.start)
            source_fail(d->in, s->name.start,
                        "'%s' has no exact solution; give one for every state or for none",
                        span_text(d->in, s->name));
        PUSH(r->g->memory, r->model->exact, formula_node(r, s->exact));
        if (depends(r->g, r->model->exact.items[i]) & ON_STATE)
            source_fail(d->in, s->exact.start, "an exact solution cannot depend on the states");
    }
}

static void build_start(resolver *r) {
    declarations *d = r->d;
    description *model = r->model;
    r->at_start = true;
    FOR_EACH (s, d->parameters) model->held.items[(*s)->index].start = declared_node(r, *s);
    FOR_EACH (s, d->states) model->states.items[(*s)->index].start = declared_node(r, *s);
    model->t0 = declared_node(r, &d->t0);
    const int total =
        d->total.name.start ? formula_node(r, d->total.formula) : g_number(r->g, DEFAULT_TOTAL);
    model->t1 = description_input(model, description_time_input(model, INPUT_T1),
                                  g_add(r->g, model->t0, total));
    events_start(r);
    r->at_start = false;
}

static resolver *resolver_for(description *model, source *in, const char *folder) {
    resolver *r = NEW(model->memory, resolver, 1);
    *r = (resolver){.d = declarations_read(in, folder), .model = model, .g = model->g};
    model->formula = formula_from_text;
    model->reader = r;
    return r;
}

static void add_stops(description *model, string_list stops) {
    FOR_EACH (stop, stops)
        description_stop_when(model, model->formula(model, "--stop", *stop, true));
}

static description *describe(arena *memory, const document *file, read_options asked,
                             text *identity) {
    description *model = description_create(memory, file->name);
    resolver *r = resolver_for(model, source_read(memory, file->name, file->text), file->folder);
    const declarations *d = r->d;
    (void)identity; /* the tables are among the model's numbers */
    declare_inputs(r);
    for (int k = 0; k < d->variables.symbols.count; k++) name_symbol(r, &d->variables, k);
    FOR_EACH (function, d->functions.symbols) function_check(r, *function);
    if (d->states.count == 0)
        bad_input("%s: the model has no equation; write one as x'=...", file->name);
    symbol *equations = r->reader = NEW(memory, symbol, 1);
    build_rates(r);
    r->reader = NULL;
    build_columns(r);
    build_exact(r);
    r->reader = equations;
    events_build(r);
    r->reader = NULL;
    build_start(r);
    usage_trace(r, equations);
    add_stops(model, asked.stops);
    model->warnings = d->in->warnings;
    model->cautions = d->in->cautions;
    return model;
}

const model_format ODE_FORMAT = {{".ode"}, false, NULL, describe};

void adopt_formulas(description *d, string_list stops) {
    resolver_for(d, source_read(d->memory, "", ""), NULL)->foreign = true;
    add_stops(d, stops);
}
