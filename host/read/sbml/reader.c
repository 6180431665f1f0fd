/* An SBML model's description: its inputs, states, names and columns. */
#include <math.h>

#include "model/scale.h"
#include "read/reader.h"
#include "read/sbml/algebra.h"
#include "read/sbml/events.h"
#include "read/sbml/xml/loading.h"

static const char *called(const symbols *s, const char *function, const quantity *q) {
    return arena_printf(s->memory, "%s(%s)", function, q->id);
}

static void add_inputs(symbols *s) {
    description *d = s->d;
    FOR_EACH (one, s->all) {
        quantity *q = *one;
        const char *title = *q->is->name && !same(q->is->name, q->is->id) ? q->is->name : NULL;
        if (is_stored(q))
            q->input = description_add_input(
                d, (input){q->id, title, .is_start = is_species(q) || can_change(q)});
    }
    description_close_inputs(d);
    d->t0 = description_input(d, description_time_input(d, INPUT_T0), s->g->zero);
}

/* Records turn amounts into concentrations before the run, which needs the compartment's size and,
 * for a held species, its value. Where the run decides those, the stepper keeps the amount. */
static void prepare_for_records(symbols *s, const bool *awake) {
    FOR_EACH (one, s->all) {
        quantity *q = *one;
        const quantity *room = q->compartment;
        if (!is_concentration(q) || !is_stored(room) || room->role == ROLE_IMPLICIT) continue;
        q->takes_amounts = q->role == ROLE_HELD ? !awake || awake[room->input]
                                                : q->role == ROLE_STATE && can_change(room);
    }
}

static void add_states(symbols *s, role which) {
    description *d = s->d;
    FOR_EACH (one, s->all) {
        quantity *q = *one;
        if (q->role != which) continue;
        if (d->states.count == MOST_STATES)
            sbml_fail(s, q->is, "this passes the limit of %d states", MOST_STATES);
        q->slot = d->states.count;
        PUSH(s->memory, d->states,
             (model_state){keeps_amount(q) ? called(s, "amount", q) : q->id,
                           .start = stored_value(s, q, AT_START)});
        if (which == ROLE_IMPLICIT)
            d->constraint_places[d->algebraic++] =
                arena_printf(s->memory, "%s:%d: ", s->g->name, q->rule->line);
    }
}

/* A model with priorities keeps all its parameters as inputs. As constants, equal defaults would be
 * refused as a certain tie before the caller could give other values. */
static bool has_priorities(const symbols *s) {
    FOR_PARTS(one, s->model)
    if (one->kind == IS_EVENT && one->priority) return true;
    return false;
}

/* Makes a quantity a held value. A plain number that the caller has not given becomes a constant
 * instead, and takes no memory for each system. `awake` is NULL while it is not yet known what will
 * be given. */
static void hold(symbols *s, quantity *q, bool may_build_in, const bool *awake) {
    description *d = s->d;
    const int start = stored_value(s, q, AT_START);
    const bool dormant = may_build_in && !can_change(q) && !(awake && awake[q->input]) &&
                         start == g_state(s->g, q->input) && isfinite(d->defaults.items[q->input]);
    d->inputs.items[q->input].dormant = dormant;
    if (dormant && awake) {
        q->constant = g_number(s->g, d->defaults.items[q->input]);
        return;
    }
    q->slot = d->held.count;
    description_add_held(d, start);
}

/* The stepper needs a state, if only one that stays 0. */
static void add_storage(symbols *s, const bool *awake) {
    description *d = s->d;
    d->constraint_places = NEW(s->memory, const char *, s->all.count);
    add_states(s, ROLE_STATE);
    if (d->states.count == 0)
        PUSH(s->memory, d->states, (model_state){"(none)", s->g->zero, s->g->zero, 0});
    add_states(s, ROLE_IMPLICIT);
    const bool may_build_in = !has_priorities(s);
    FOR_EACH (q, s->all)
        if ((*q)->role == ROLE_HELD) hold(s, *q, may_build_in, awake);
}

static void add_equations(symbols *s) {
    FOR_EACH (one, s->all) {
        quantity *q = *one;
        if (q->role == ROLE_STATE) s->d->states.items[q->slot].rate = stored_rate(s, q, ALONG_PATH);
        if (q->role == ROLE_IMPLICIT)
            s->d->states.items[q->slot].rate = formula_at(s, q->rule, q->rule->formula, ALONG_PATH);
    }
}

static void name_species(symbols *s, quantity *q) {
    static const char WHY[] = "derived from the species, whose own id sets it";
    const int value = quantity_value(s, q, ALONG_PATH),
              size = quantity_value(s, q->compartment, ALONG_PATH);
    const int amount = keeps_amount(q)       ? stored_value(s, q, ALONG_PATH)
                       : is_concentration(q) ? g_mul(s->g, value, size)
                                             : value;
    description_name(s->d, called(s, "amount", q), amount, WHY);
    description_name(s->d, called(s, "concentration", q),
                     is_concentration(q) ? value : g_div(s->g, value, size), WHY);
}

static void add_names(symbols *s) {
    FOR_EACH (one, s->all) {
        quantity *q = *one;
        const char *why = is_stored(q) ? NULL
                          : q->is->kind == IS_REACTION
                              ? "a reaction, whose rate follows from its law"
                              : "set by a rule";
        if (q->role != ROLE_FUNCTION)
            description_name(s->d, q->id, quantity_value(s, q, ALONG_PATH), why);
    }
    FOR_EACH (q, s->all)
        if (is_species(*q)) name_species(s, *q);
}

/* The species, then what rules or events change; or, if that is nothing, the parameters. */
static void add_columns(symbols *s) {
    description *d = s->d;
    FOR_EACH (q, s->all)
        if (is_species(*q)) description_show(d, (*q)->id, quantity_value(s, *q, ALONG_PATH));
    FOR_EACH (q, s->all)
        if (!is_species(*q) && ((*q)->has_event || ((*q)->rule && (*q)->rule != (*q)->is)))
            description_show(d, (*q)->id, quantity_value(s, *q, ALONG_PATH));
    const bool is_empty = d->columns.count == 0;
    FOR_EACH (q, s->all)
        if (is_empty && (*q)->is->kind == IS_PARAMETER)
            description_show(d, (*q)->id, quantity_value(s, *q, ALONG_PATH));
    d->drawn = d->columns.count;
}

static description *describe(arena *memory, const document *file, read_options asked,
                             text *identity) {
    const sbml_file *loaded = file->parsed;
    description *d = description_create(memory, file->name);
    symbols *s = symbols_collect(d, loaded->model);
    text_add(identity, loaded->others);
    match_algebraic_rules(s);
    add_inputs(s);
    if (option_given(asked.options, OPTION_RECORDS)) prepare_for_records(s, asked.awake);
    add_storage(s, asked.awake);
    add_equations(s);
    add_names(s);
    add_columns(s);
    description_scale_atol(d, add_events(s));
    d->exact_case = true;
    if (*loaded->model->name) d->about = arena_printf(memory, "title: %s\n", loaded->model->name);
    adopt_formulas(d, asked.stops);
    return d;
}

const model_format SBML_FORMAT = {{".xml", ".sbml"}, false, sbml_load, describe};
