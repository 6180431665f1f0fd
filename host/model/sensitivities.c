#include "model/sensitivities.h"

#include "codegen/layout.h"
#include "expr/kinks.h"
#include "expr/plateaus.h"

typedef struct {
    birk_model *model;
    const description *d;
    graph *g;
    int *chosen; /* for each input: a node that is 1 in the sensitivity to it, and else 0 */
    int *place;  /* for each held value: its place in a sensitivity, or 0 if it has none */
} builder;

static int place_of(const builder *b, sensitivity_part part) {
    return sensitivity_start(&b->model->sizes, part);
}

static int chosen_input(const builder *b, int id) {
    return node_at(b->g, id)->op == OP_state ? b->chosen[node_at(b->g, id)->index] : b->g->zero;
}

/* An input whose default is a formula has the derivative 1 with respect to itself, even if the
 * caller does not give it. */
static int seed_input(void *context, const node *n, int usual) {
    const builder *b = context;
    if (n->op == OP_state) return b->chosen[n->index];
    if (n->op != OP_choose || chosen_input(b, n->in[1]) == b->g->zero) return usual;
    const int flag = b->model->flags[node_at(b->g, n->in[1])->index];
    return flag >= 0 && n->in[0] == g_state(b->g, flag)
               ? g_choose(b->g, chosen_input(b, n->in[1]), b->g->one, usual)
               : usual;
}

/* In a program's y, the sensitivity vector follows the states. */
static int seed_path(void *context, const node *n, int usual) {
    const builder *b = context;
    const int states = b->model->sizes.states;
    if (n->op == OP_state) return g_state(b->g, states + n->index);
    if (n->op == OP_time) return g_state(b->g, states + place_of(b, OF_INSTANT));
    if (n->op == OP_held && n->kind == HELD_PARAMETER && b->place[n->index])
        return g_state(b->g, states + b->place[n->index]);
    return usual;
}

static int_list one_sided(builder *b, int_list roots, seeding *seed) {
    return derivatives_of(b->g, with_plateaus(b->g, take_sides(b->g, roots, seed, b).roots), seed,
                          b, THROUGH_FROZEN);
}

static int_list along_path(builder *b, int_list roots) { return one_sided(b, roots, seed_path); }

/* Arranges nodes as a sensitivity vector: those of the states, then those of the carried held
 * values. */
static int_list as_sensitivity(const builder *b, const int *states, const int *held) {
    int_list sensitivity = {0};
    for (int i = 0; i < b->model->sizes.states; i++) PUSH(b->g->memory, sensitivity, states[i]);
    FOR_EACH (k, b->model->carried) PUSH(b->g->memory, sensitivity, held[*k]);
    return sensitivity;
}

/* For each node: whether it is a factor of something that the roots are divided by. */
static const bool *find_divisors(const graph *g, int_list roots) {
    const bool *needed = graph_reach(g, g->memory, roots);
    bool *divides = NEW(g->memory, bool, g->nodes.count);
    for (int id = g->nodes.count - 1; id >= 0; id--) {
        const node *n = node_at(g, id);
        if (!needed[id]) continue;
        if (n->op == OP_div || (divides[id] && n->op == OP_mul)) divides[n->in[1]] = true;
        if (divides[id] && (n->op == OP_mul || n->op == OP_div || n->op == OP_neg))
            divides[n->in[0]] = true;
    }
    return divides;
}

/* Sums the relative changes of the held values that f divides by. A volume or a time constant may
 * nearly cancel out of the derivative of f, and then leaves rounding errors in proportion to that
 * sum. */
static int divisors_change(builder *b, int_list rhs, const int *start, const int *derivatives) {
    graph *g = b->g;
    int_list held = {0};
    FOR_EACH (k, b->model->carried) PUSH(g->memory, held, g_held(g, HELD_PARAMETER, *k));
    const bool *divides = find_divisors(g, rhs);
    int change = g->zero;
    for (int j = 0; j < held.count; j++) {
        const int k = b->model->carried.items[j];
        if (!divides[held.items[j]]) continue;
        const int size = g_unary(g, OP_abs, g_div(g, derivatives[k], start[k]));
        change = g_add(g, change, g_choose(g, g_within(g, start[k], g->zero), g->zero, size));
    }
    return change;
}

/* Returns the sensitivity vector at the start. This also decides which held values it carries:
 * those that depend on a chosen input, or that events or modelled infusions change. */
static int_list start_sensitivity(builder *b, int_list start, int_list rhs) {
    birk_model *model = b->model;
    graph *g = b->g;
    int value = g->zero;
    for (int k = 0; k < model->sizes.inputs; k++) b->chosen[k] = g->zero;
    for (int d = 0; d < model->sensitivity_inputs.count; d++) {
        const int k = model->sensitivity_inputs.items[d];
        b->chosen[k] =
            g_within(g, g_sub(g, g_state(g, model->sizes.inputs), g_number(g, d)), g->zero);
        value = g_choose(g, b->chosen[k], b->d->inputs.items[k].start, value);
    }
    const int *derivatives = one_sided(b, start, seed_input).items;
    if (derivatives[model->sizes.parameters + model->sizes.states + INPUT_T0] != g->zero)
        bad_input("--sensitivity does not cover an input that the model's t0 is a formula of");
    for (int k = 0; k < model->sizes.parameters; k++) {
        const held_value *held = &b->d->held.items[k];
        if (derivatives[k] == g->zero && held->fired == NO_NODE && !held->is_dosed) continue;
        b->place[k] = place_of(b, OF_HELD) + model->sizes.carried++;
        PUSH(model->memory, model->carried, k);
    }
    int_list sensitivity = as_sensitivity(b, derivatives + model->sizes.parameters, derivatives);
    PUSH(g->memory, sensitivity, g->zero);
    PUSH(g->memory, sensitivity, value);
    PUSH(g->memory, sensitivity, divisors_change(b, rhs, start.items, derivatives));
    return sensitivity;
}

/* Differentiates the root functions. One that root_function_snapped() rounds to 0 keeps the
 * derivative of the original. */
static int_list root_sensitivity(builder *b, const int *root_functions) {
    int_list roots = {0};
    for (int k = 0; k < b->model->sizes.roots; k++) {
        const node *n = node_at(b->g, root_functions[k]);
        const bool is_snapped =
            n->op == OP_choose && n->in[1] == b->g->zero && node_at(b->g, n->in[0])->op == OP_up_to;
        PUSH(b->g->memory, roots, is_snapped ? n->in[2] : root_functions[k]);
    }
    return derivatives_of(b->g, with_plateaus(b->g, roots), seed_path, b, THROUGH_FROZEN);
}

static void add_column_sensitivities(builder *b, int_list *outputs) {
    graph *g = b->g;
    int_list rows = {0}, ends = {0};
    FOR_EACH (c, b->model->columns) {
        if (!has_sensitivities(c)) continue;
        if (c->kind == SHOWS_RUN_SUMMARY)
            PUSH(g->memory, ends, outputs[PROGRAM_run_summaries].items[c->index]);
        else
            PUSH(g->memory, rows,
                 c->kind == SHOWS_STATE ? g_state(g, c->index)
                                        : outputs[PROGRAM_observe].items[c->index]);
    }
    if (b->model->stops) PUSH(g->memory, ends, g_time(g));
    outputs[PROGRAM_row_sensitivity] = along_path(b, rows);
    outputs[PROGRAM_end_sensitivity] = along_path(b, ends);
}

/* Writes the entries' pattern to partial_table in compressed sparse row form, and returns their
 * nodes in that order. */
static int_list tabulate(builder *b, const jacobian_list parts[2][2], int rows) {
    birk_model *model = b->model;
    arena *memory = b->g->memory;
    jacobian_list *by_row = NEW(memory, jacobian_list, 2 * rows);
    int_list nodes = {0};
    for (int k = 0; k < 4; k++)
        FOR_EACH (e, parts[k / 2][k % 2])
            PUSH(memory, by_row[k / 2 * rows + k % 2 * model->sizes.states + e->at.row], *e);
    PUSH(model->memory, model->partial_table, 0);
    for (int row = 0; row < 2 * rows; row++) {
        FOR_EACH (e, by_row[row]) PUSH(memory, nodes, e->node);
        PUSH(model->memory, model->partial_table, nodes.count);
    }
    for (int row = 0; row < 2 * rows; row++)
        FOR_EACH (e, by_row[row]) PUSH(model->memory, model->partial_table, e->at.column);
    return nodes;
}

/* Sensitivities need exact derivatives, but those of the values frozen in the Jacobian would fill
 * the matrix. So each frozen value is cut out as an intermediate, with a row and a column of its
 * own. */
static int_list partials(builder *b, int_list rhs) {
    graph *g = b->g;
    shape *sizes = &b->model->sizes;
    int_list moving = {0}, fixed = {0}, cuts = {0};
    for (int i = 0; i < sizes->states; i++) {
        PUSH(g->memory, moving, g_state(g, i));
        PUSH(g->memory, fixed, NO_NODE);
    }
    FOR_EACH (k, b->model->carried) PUSH(g->memory, fixed, g_held(g, HELD_PARAMETER, *k));
    PUSH(g->memory, fixed, g_time(g));
    const int_list states = moving;
    const bool *needed = graph_reach(g, g->memory, rhs);
    for (int id = 0; id < g->nodes.count; id++) {
        if (!needed[id] || node_at(g, id)->op != OP_frozen) continue;
        PUSH(g->memory, moving, id);
        PUSH(g->memory, cuts, id);
    }
    const jacobian_list parts[2][2] = {
        {partials_of(g, rhs, moving, KEEP_FROZEN), partials_of(g, cuts, states, THROUGH_FROZEN)},
        {partials_of(g, rhs, fixed, KEEP_FROZEN), partials_of(g, cuts, fixed, THROUGH_FROZEN)}};
    sizes->cuts = cuts.count;
    return tabulate(b, parts, moving.count);
}

/* The partial derivatives, and then the flag of kernels/sensitivity/kinks.h. Equations whose only
 * switches are joints are a mechanism's, which have no kinks, and rates that do not overflow. */
static int_list partials_and_flag(builder *b, int_list rhs) {
    const shape *n = &b->model->sizes;
    const bool is_smooth = n->joints && n->joints == n->roots - n->events;
    const sided f = is_smooth ? (sided){rhs, b->g->zero} : take_sides(b->g, rhs, seed_path, b);
    int_list all = partials(b, is_smooth ? rhs : with_plateaus(b->g, f.roots));
    PUSH(b->g->memory, all, f.on_kink);
    return all;
}

void sensitivities_build(birk_model *model, const description *d, int_list outputs[PROGRAM_COUNT]) {
    shape *sizes = &model->sizes;
    builder b = {model, d, d->g, NEW(d->memory, int, sizes->inputs),
                 NEW(d->memory, int, sizes->parameters)};
    const int *fired = outputs[PROGRAM_fire].items;
    outputs[PROGRAM_start_sensitivity] =
        start_sensitivity(&b, outputs[PROGRAM_start], outputs[PROGRAM_rhs]);
    outputs[PROGRAM_root_sensitivity] = root_sensitivity(&b, outputs[PROGRAM_roots].items);
    if (fired)
        outputs[PROGRAM_fire_sensitivity] =
            along_path(&b, as_sensitivity(&b, fired, fired + sizes->states));
    add_column_sensitivities(&b, outputs);
    outputs[PROGRAM_partials] = partials_and_flag(&b, outputs[PROGRAM_rhs]);
    sizes->partials = outputs[PROGRAM_partials].count;
}
