#include "model/build.h"
#include "model/dosing.h"

#include <math.h>
#include <string.h>

#include "codegen/compile.h"
#include "expr/branch_cuts.h"
#include "expr/hazards.h"
#include "expr/jacobian.h"
#include "expr/removable.h"
#include "expr/term_sizes.h"
#include "model/matching.h"
#include "model/run_summaries.h"
#include "model/sensitivities.h"
#include "model/switches.h"

/* Index 1 requires that each constraint determines an unknown of its own. Ordering the constraints
 * by those unknowns puts nonzero entries on the Jacobian's diagonal, where the sparse LU takes its
 * pivots. */
static void order_constraints(const description *d, int_list *rhs) {
    graph *g = d->g;
    const int count = d->algebraic, first = rhs->count - count;
    int_list constraints = {NEW(g->memory, int, count), count, count},
             *unknowns = NEW(g->memory, int_list, count);
    int *owner = NEW(g->memory, int, count);
    memcpy(constraints.items, rhs->items + first, (size_t)count * sizeof(int));
    const jacobian_list entries = jacobian_of(g, constraints);
    FOR_EACH (e, entries)
        if (e->at.column >= first) PUSH(g->memory, unknowns[e->at.row], e->at.column - first);
    const int left = match_unknowns(g->memory, unknowns, count, owner, count);
    if (left >= 0)
        bad_input("%sthis equation fixes no 'solv' unknown of its own, so the index is above 1; "
                  "differentiate it until it does",
                  d->constraint_places[left]);
    for (int k = 0; k < count; k++) rhs->items[first + k] = constraints.items[owner[k]];
}

/* Lists the Jacobian's entries and records their positions. The whole diagonal comes first,
 * including its structural zeros. */
static int_list arrange_jacobian(birk_model *model, graph *g, int_list rhs) {
    jacobian_list entries = jacobian_of(g, rhs);
    const int most = rhs.count + entries.count;
    int_list nodes = {NEW(g->memory, int, most), 0, most};
    model->positions = NEW(model->memory, position, most);
    for (int k = 0; k < rhs.count; k++) {
        model->positions[k] = (position){k, k};
        PUSH(g->memory, nodes, g->zero);
    }
    model->feeds_back = NEW(model->memory, bool, rhs.count);
    FOR_EACH (e, entries) {
        model->feeds_back[e->at.column] = true;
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

static const char *keep_text(arena *memory, const char *text) {
    return text ? arena_printf(memory, "%s", text) : NULL;
}

static string_list keep_texts(arena *memory, string_list texts) {
    string_list kept = {0};
    FOR_EACH (one, texts) PUSH(memory, kept, keep_text(memory, *one));
    return kept;
}

static void *keep(arena *memory, const void *items, int count, size_t size) {
    return memcpy(arena_alloc(memory, (size_t)count, size), items, (size_t)count * size);
}

static void keep_inputs(birk_model *model, const description *d) {
    arena *memory = model->memory;
    input *all = NEW(memory, input, d->inputs.count);
    for (int k = 0; k < d->inputs.count; k++) {
        all[k] = d->inputs.items[k];
        all[k].name = keep_text(memory, all[k].name);
        all[k].title = keep_text(memory, all[k].title);
        names_add(memory, &model->input_names, all[k].name);
        if (!all[k].is_start) PUSH(memory, model->lists[BIRK_PARAMETERS], all[k].name);
    }
    model->inputs = all;
    model->defaults = keep(memory, d->defaults.items, d->defaults.count, sizeof(double));
    model->flags = keep(memory, d->flags.items, d->flags.count, sizeof(int));
    FOR_EACH (c, d->conflicts)
        PUSH(memory, model->conflicts,
             (input_conflict){c->first, c->second, keep_text(memory, c->message)});
}

static void keep_names(birk_model *model, const description *d) {
    arena *memory = model->memory;
    double *atol = NEW(memory, double, d->states.count + 1);
    for (int i = 0; i < d->states.count; i++) {
        names_add(memory, &model->state_names, keep_text(memory, d->states.items[i].name));
        atol[i] = d->states.items[i].atol ? d->states.items[i].atol : d->atol;
    }
    atol[d->states.count] = d->atol;
    model->atol = atol;
    model->lists[BIRK_STATES] = model->state_names.names;
    model->lists[BIRK_AUX] = keep_texts(memory, d->aux_names);
    for (int k = 0; k < d->values.count; k++) {
        names_add(memory, &model->value_names, keep_text(memory, d->names.names.items[k]));
        PUSH(memory, model->why_fixed, d->values.items[k].why_fixed);
    }
    FOR_EACH (c, d->columns)
        PUSH(memory, model->columns,
             (model_column){keep_text(memory, c->title), c->kind, c->index, c->input});
}

static void keep_warnings(birk_model *model, const description *d) {
    arena *memory = model->memory;
    model->about = keep_text(memory, d->about);
    model->lists[BIRK_WARNINGS] = keep_texts(memory, d->warnings);
    model->cautions = keep_texts(memory, d->cautions);
    FOR_EACH (e, d->events) PUSH(memory, model->event_places, keep_text(memory, e->place));
    const string_list lost = model_lost_events(memory, model, model->defaults);
    FOR_EACH (warning, lost) PUSH(memory, model->lists[BIRK_WARNINGS], *warning);
}

static void list_start(description *d, int_list *start, int_list *effective) {
    const int times[] = {d->t0, description_end(d)};
    FOR_EACH (h, d->held)
        PUSH(d->memory, *start,
             h->start_of == NO_NODE ? h->start : description_at_start(d, h->start_of));
    FOR_EACH (s, d->states) PUSH(d->memory, *start, s->start);
    FOR_EACH (one, d->inputs) PUSH(d->memory, *effective, one->start);
    for (int k = 0; k < COUNT(times); k++) {
        PUSH(d->memory, *start, times[k]);
        PUSH(d->memory, *effective, times[k]);
    }
    FOR_EACH (e, d->events) PUSH(d->memory, *start, e->first_mode);
}

static int_list list_firing(const description *d) {
    int_list fire = {0};
    if (d->events.count == 0) return fire;
    FOR_EACH (value, d->fired_states) PUSH(d->memory, fire, *value);
    for (int k = 0; k < d->held.count; k++)
        PUSH(d->memory, fire,
             d->held.items[k].fired == NO_NODE ? g_held(d->g, HELD_PARAMETER, k)
                                               : d->held.items[k].fired);
    PUSH(d->memory, fire, d->verdict);
    return fire;
}

/* Lists the outputs of each program, and returns the events' root functions. */
static int_list list_outputs(description *d, int_list *outputs, int_list *effective) {
    int_list root_functions = {0};
    list_start(d, &outputs[PROGRAM_start], effective);
    outputs[PROGRAM_fire] = list_firing(d);
    FOR_EACH (s, d->states) PUSH(d->memory, outputs[PROGRAM_rhs], s->rate);
    FOR_EACH (value, d->aux) PUSH(d->memory, outputs[PROGRAM_observe], *value);
    FOR_EACH (value, d->exact) PUSH(d->memory, outputs[PROGRAM_observe], *value);
    FOR_EACH (value, d->peaks) PUSH(d->memory, outputs[PROGRAM_peaks], *value);
    FOR_EACH (value, d->run_summaries) PUSH(d->memory, outputs[PROGRAM_run_summaries], *value);
    FOR_EACH (e, d->events) PUSH(d->memory, root_functions, e->root_function);
    int_list *const formulas[] = {&outputs[PROGRAM_rhs],           &root_functions,
                                  &outputs[PROGRAM_start],         &outputs[PROGRAM_fire],
                                  &outputs[PROGRAM_observe],       &outputs[PROGRAM_peaks],
                                  &outputs[PROGRAM_run_summaries], effective};
    remove_singularities(d->g, formulas, COUNT(formulas));
    if (d->sensitivity) expose_branch_cuts(d->g, &outputs[PROGRAM_rhs]);
    return root_functions;
}

static void find_pulse_arguments(shape *sizes, graph *g, int_list *outputs) {
    int_list formulas = {0};
    FOR_EACH (rate, outputs[PROGRAM_rhs]) PUSH(g->memory, formulas, *rate);
    FOR_EACH (peak, outputs[PROGRAM_peaks]) PUSH(g->memory, formulas, *peak);
    FOR_EACH (root_function, outputs[PROGRAM_roots]) PUSH(g->memory, formulas, *root_function);
    outputs[PROGRAM_pulse_arguments] =
        pulse_arguments_of(g, formulas, outputs[PROGRAM_rhs], sizes->states - sizes->algebraic);
    sizes->pulse_arguments = outputs[PROGRAM_pulse_arguments].count;
}

/* Each joint counts once, and only if f uses it. */
static int count_joints(const description *d, int_list rhs) {
    if (!d->joints.count) return 0;
    bool *uncounted = graph_reach(d->g, d->memory, rhs);
    int count = 0;
    FOR_EACH (joint, d->joints) {
        count += uncounted[*joint];
        uncounted[*joint] = false;
    }
    return count;
}

static bool has_frozen_part(const graph *g, int_list rhs) {
    const bool *needed = graph_reach(g, g->memory, rhs);
    for (int id = 0; id < g->nodes.count; id++)
        if (needed[id] && node_at(g, id)->op == OP_frozen && depends(g, id) & ON_PATH) return true;
    return false;
}

static int_list time_partials_of(graph *g, int_list rhs) {
    int_list at_rest = {0};
    for (int i = 0; i < rhs.count; i++) PUSH(g->memory, at_rest, g->zero);
    return derivatives_along(g, rhs, at_rest, g->one);
}

static void differentiate(birk_model *model, graph *g, int_list *outputs) {
    shape *sizes = &model->sizes;
    find_pulse_arguments(sizes, g, outputs);
    outputs[PROGRAM_poles] = poles_of(g, outputs[PROGRAM_rhs]);
    outputs[PROGRAM_jacobian] = arrange_jacobian(model, g, outputs[PROGRAM_rhs]);
    sizes->poles = outputs[PROGRAM_poles].count;
    append_term_sizes(g, &outputs[PROGRAM_poles]);
    sizes->entries = outputs[PROGRAM_jacobian].count;
    sizes->affine =
        !any_depends(g, outputs[PROGRAM_jacobian], ON_PATH) && sizes->roots == sizes->events;
    sizes->autonomous = !any_depends(g, outputs[PROGRAM_rhs], ON_TIME) &&
                        !any_depends(g, outputs[PROGRAM_roots], ON_TIME) &&
                        !any_depends(g, outputs[PROGRAM_peaks], ON_TIME);
    if (!sizes->autonomous)
        outputs[PROGRAM_time_partial] = time_partials_of(g, outputs[PROGRAM_rhs]);
}

void model_build(birk_model *model, description *d, bool outline) {
    int_list outputs[PROGRAM_COUNT] = {{0}}, effective[PROGRAM_COUNT] = {{0}};
    model->plain_summaries = run_summaries_are_plain(d, model->memory);
    const int_list root_functions = list_outputs(d, outputs, &effective[PROGRAM_start]);
    shape *sizes = &model->sizes;
    *sizes = (shape){
        .states = d->states.count,
        .algebraic = d->algebraic,
        .integrals = d->integrals,
        .parameters = d->held.count,
        .named = d->inputs.count,
        .inputs = d->defaults.count,
        .aux = d->aux.count,
        .exact = d->exact.count > 0,
        .joints = count_joints(d, outputs[PROGRAM_rhs]),
        .cascade = d->cascade,
        .peaks = d->peaks.count,
        .run_summaries = d->run_summaries.count,
        .records = model->dosing != NULL,
        .cycles = dosing_has_cycles(model->dosing),
        .tallies = dosing_has_cycles(model->dosing) ? d->events.count - model->dosing->events : 0,
        .pulses = GREATER(pulses_of(d->g, outputs[PROGRAM_rhs]),
                          pulses_of(d->g, outputs[PROGRAM_peaks]))};
    model->is_outline = outline;
    model->needs_end = d->t1 == NO_NODE;
    model->exact_case = d->exact_case;
    model->stops = d->stops;
    model->drawn = d->drawn;
    keep_inputs(model, d);
    keep_names(model, d);
    if (d->sensitivity) sensitivity_inputs_choose(model, d->sensitivity);
    model->effective = programs_compile(model->memory, d->g, effective, &(shape){0});
    switches_lock(d->g, root_functions, outputs, sizes);
    if (sizes->algebraic) order_constraints(d, &outputs[PROGRAM_rhs]);
    model->is_polynomial = is_polynomial_in_states(d->g, outputs[PROGRAM_rhs]);
    model->has_exact_jacobian = !has_frozen_part(d->g, outputs[PROGRAM_rhs]);
    if (!outline) differentiate(model, d->g, outputs);
    if (!outline && sizes->sensitivities) sensitivities_build(model, d, outputs);
    model->code = programs_compile(model->memory, d->g, outputs, sizes);
    keep_warnings(model, d);
    arena_reset(d->memory);
    if (!outline)
        model->lu =
            symbolic_lu_create(model->memory, sizes->states, model->positions, sizes->entries, 0);
    sizes->factor_entries = model->lu.entries;
    sizes->trailing = model->lu.trailing;
}
