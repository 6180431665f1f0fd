/* The way from a model's text to its programs and its LU plan. */
#include <string.h>

#include "model/equations.h"
#include "model/hazards.h"
#include "model/jacobian.h"
#include "model/model.h"
#include "model/removable.h"

typedef struct {
    int_list *unknowns; /* of each constraint */
    int *owner;         /* of each unknown: the constraint matched to it, or -1 */
    int *visited;
} matching;

/* Kuhn's augmenting path, after a look for an unknown that is still free. */
static bool match(matching *m, int constraint, int round) {
    const int_list *unknowns = &m->unknowns[constraint];
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < unknowns->count; k++) {
            int unknown = unknowns->items[k];
            if (m->owner[unknown] >= 0 && (pass == 0 || m->visited[unknown] == round)) continue;
            m->visited[unknown] = round;
            if (m->owner[unknown] >= 0 && !match(m, m->owner[unknown], round)) continue;
            m->owner[unknown] = constraint;
            return true;
        }
    }
    return false;
}

/* Index 1 needs an unknown of its own in each constraint. Ordering the constraints by those puts
 * entries on the Jacobian's diagonal, where the planned LU pivots. */
static void order_constraints(const declarations *d, graph *g, int_list *rhs) {
    const int count = d->constraints.count, first = rhs->count - count;
    int_list constraints = {NEW(g->memory, int, count), count, count};
    memcpy(constraints.items, rhs->items + first, (size_t)count * sizeof(int));
    matching m = {NEW(g->memory, int_list, count), NEW(g->memory, int, count),
                  NEW(g->memory, int, count)};
    jacobian_list entries = jacobian_of(g, constraints);
    for (int k = 0; k < entries.count; k++)
        if (entries.items[k].at.column >= first)
            PUSH(g->memory, m.unknowns[entries.items[k].at.row],
                 entries.items[k].at.column - first);
    for (int k = 0; k < count; k++) m.owner[k] = -1;
    for (int k = 0; k < count; k++)
        if (!match(&m, k, k + 1))
            source_fail(d->in, d->constraints.items[k].start,
                        "this equation fixes no 'solv' unknown of its own, so the index is above "
                        "1; differentiate it until it does");
    for (int k = 0; k < count; k++) rhs->items[first + k] = constraints.items[m.owner[k]];
}

/* The whole diagonal comes first, zeros included. */
static int_list arrange_jacobian(birk_model *model, graph *g, int_list rhs) {
    jacobian_list entries = jacobian_of(g, rhs);
    const int most = rhs.count + entries.count;
    int_list nodes = {NEW(g->memory, int, most), 0, most};
    model->positions = NEW(model->memory, position, most);
    for (int k = 0; k < rhs.count; k++) {
        model->positions[k] = (position){k, k};
        PUSH(g->memory, nodes, g->zero);
    }
    FOR_EACH (e, entries) {
        if (e->at.row == e->at.column) {
            nodes.items[e->at.row] = e->node;
        } else {
            model->positions[nodes.count] = e->at;
            PUSH(g->memory, nodes, e->node);
        }
    }
    return nodes;
}

static bool any_depends(const graph *g, int_list nodes, int on) {
    for (int k = 0; k < nodes.count; k++)
        if (depends(g, nodes.items[k]) & on) return true;
    return false;
}

static void keep_name(birk_model *model, birk_list list, const char *spelt) {
    const char *name = arena_printf(model->memory, "%s", spelt);
    PUSH(model->memory, model->lists[list], name);
    if (list != BIRK_AUX) names_add(model->memory, &model->inputs, name);
}

static void keep_other_name(birk_model *model, const char *name, const char *what) {
    names_add(model->memory, &model->others, arena_printf(model->memory, "%s", name));
    PUSH(model->memory, model->other_kinds, what);
}

static void keep_names(birk_model *model, const declarations *d) {
    FOR_EACH (s, d->parameters) keep_name(model, BIRK_PARAMETERS, span_text(d->in, (*s)->name));
    FOR_EACH (s, d->states) keep_name(model, BIRK_STATES, span_text(d->in, (*s)->name));
    FOR_EACH (s, d->variables.symbols) {
        if ((*s)->kind == SYMBOL_DERIVED)
            keep_other_name(model, span_text(d->in, (*s)->name),
                            "a constant ('number' or '!'); declare it with 'par' to set it");
        if ((*s)->kind == SYMBOL_INTERMEDIATE)
            keep_other_name(
                model, span_text(d->in, (*s)->name),
                "an intermediate, which the model computes; declare it with 'par' to set it");
    }
    for (int k = 0; k < d->aux.symbols.count; k++) {
        const char *name = d->aux.names.names.items[k];
        if (names_find_exact(&model->inputs, name, strlen(name)) >= d->parameters.count)
            source_fail(d->in, d->aux.symbols.items[k]->name.start,
                        "'%s' is a state, and has its column already", name);
        keep_name(model, BIRK_AUX, name);
        if (names_find(&model->others, name, strlen(name)) == NAME_UNKNOWN)
            keep_other_name(model, name, "an aux value, which the model computes");
    }
}

static string_list keep_texts(arena *memory, const char *const *texts, int count) {
    string_list kept = {0};
    for (int k = 0; k < count; k++)
        PUSH(memory, kept, texts[k] ? arena_printf(memory, "%s", texts[k]) : NULL);
    return kept;
}

static void keep_warnings(birk_model *model, const source *in, const equations *e) {
    arena *memory = model->memory;
    model->lists[BIRK_WARNINGS] = keep_texts(memory, in->warnings.items, in->warnings.count);
    model->cautions = keep_texts(memory, in->cautions.items, in->cautions.count);
    model->event_places = keep_texts(memory, e->places, e->events.count);
    const string_list lost = model_lost_events(memory, model, model->defaults);
    FOR_EACH (warning, lost) PUSH(memory, model->lists[BIRK_WARNINGS], *warning);
}

static void *keep(arena *memory, const void *items, int count, size_t size) {
    return memcpy(arena_alloc(memory, (size_t)count, size), items, (size_t)count * size);
}

birk_model *model_build(arena *memory, const char *name, const char *folder, const char *text) {
    birk_model *model = NEW(memory, birk_model, 1);
    *model = (birk_model){.memory = memory, .name = name, .folder = folder, .text = text};
    arena *scratch = arena_child(memory);
    declarations *d = declarations_read(source_read(scratch, name, text), folder);
    graph *g = graph_create(scratch, name);
    resolver r = resolver_create(d, g);
    equations e = equations_build(&r);
    keep_names(model, d);
    model->defaults = keep(memory, r.defaults.items, r.defaults.count, sizeof(double));
    model->flags = keep(memory, r.flags.items, r.flags.count, sizeof(int));
    model->stops = e.stops;

    shape *sizes = &model->sizes;
    *sizes = (shape){.states = d->states.count,
                     .algebraic = d->constraints.count,
                     .parameters = d->parameters.count,
                     .inputs = r.defaults.count,
                     .aux = d->aux.symbols.count,
                     .exact = e.exact};
    int_list *const formulas[] = {&e.rhs, &e.events, &e.start, &e.fire, &e.observe};
    remove_singularities(g, formulas, COUNT(formulas));
    sizes->pulses = pulses_of(g, e.rhs);
    int_list outputs[PROGRAM_COUNT] = {
        [PROGRAM_start] = e.start, [PROGRAM_fire] = e.fire, [PROGRAM_observe] = e.observe};
    outputs[PROGRAM_guards] = equations_lock(g, &e, sizes);
    outputs[PROGRAM_rates] = e.rates;
    outputs[PROGRAM_poles] = poles_of(g, e.rhs);
    sizes->poles = outputs[PROGRAM_poles].count;
    if (sizes->algebraic) order_constraints(d, g, &e.rhs);
    outputs[PROGRAM_rhs] = e.rhs;
    outputs[PROGRAM_jacobian] = arrange_jacobian(model, g, e.rhs);
    sizes->entries = outputs[PROGRAM_jacobian].count;
    sizes->affine =
        !any_depends(g, outputs[PROGRAM_jacobian], ON_PATH) && sizes->guards == sizes->events;
    sizes->autonomous =
        !any_depends(g, e.rhs, ON_TIME) && !any_depends(g, outputs[PROGRAM_guards], ON_TIME);
    model->code = programs_compile(memory, g, outputs, sizes);
    keep_warnings(model, d->in, &e);
    arena_reset(scratch);

    model->plan = lu_plan_create(memory, sizes->states, model->positions, sizes->entries);
    sizes->factor_entries = model->plan.entries;
    return model;
}
