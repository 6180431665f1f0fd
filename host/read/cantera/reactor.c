/* A closed reactor of an ideal gas. Its states are the temperature, the mass fractions, and the
 * moles in a kilogram. That last one follows from the others, but without it the density would tie
 * every species to all the rest, and fill the Jacobian. */
#include <stdlib.h>

#include "read/cantera/start.h"

/* Ignition starts from radicals far below any fraction that matters later. */
static const double ATOL = 1e-14;
static const char DERIVED[] = "derived from the state, so it cannot be set";

typedef struct {
    description *d;
    gas state;
    reactor_start start;
    bool isothermal, rigid;
    int first_species; /* among the states */
} reactor;

static int add_state(description *d, const char *name, int start) {
    PUSH(d->memory, d->states, (model_state){name, d->g->zero, start, 0});
    return g_state(d->g, d->states.count - 1);
}

static const char *species_title(const reactor *r, char kind, int k) {
    return arena_printf(r->d->memory, "%c_%s", kind, r->state.m->species.items[k].name);
}

static void add_states(reactor *r) {
    description *d = r->d;
    gas *state = &r->state;
    graph *g = d->g;
    state->temperature = r->isothermal ? description_add_held(d, r->start.temperature)
                                       : add_state(d, "T", r->start.temperature);
    state->specific = NEW(d->memory, int, state->m->species.count);
    state->fractions = NEW(d->memory, int, state->m->species.count);
    r->first_species = d->states.count;
    for (int k = 0; k < state->m->species.count; k++) {
        state->fractions[k] = add_state(d, species_title(r, 'Y', k), r->start.mass_fractions[k]);
        state->specific[k] =
            g_scaled(g, 1 / state->m->species.items[k].weight, state->fractions[k]);
    }
    state->moles = add_state(d, "moles", r->start.moles);
    const int volume = g_mul(g, g_scaled(g, GAS_CONSTANT, state->temperature),
                             state->moles); /* times the pressure */
    const int held = description_add_held(d, r->rigid ? r->start.density : r->start.pressure);
    state->density = r->rigid ? held : g_div(g, held, volume);
    state->pressure = r->rigid ? g_mul(g, held, volume) : held;
}

static int progress_of(reactor *r, int k) {
    const int progress = reaction_progress(&r->state, &r->state.m->reactions.items[k]);
    if (r->start.multipliers[k] == NO_NODE) return progress;
    const int multiplier = description_add_held(r->d, r->start.multipliers[k]);
    description_name(r->d, arena_printf(r->d->memory, "r%d", k + 1), multiplier, NULL);
    return g_mul(r->d->g, multiplier, progress);
}

/* For each species, and then for their total, in kmol/kg/s. */
static const int *production_rates(reactor *r) {
    const mechanism *m = r->state.m;
    graph *g = r->d->g;
    int_list *terms = NEW(g->memory, int_list, m->species.count + 1);
    int *rates = NEW(g->memory, int, m->species.count + 1);
    for (int k = 0; k < m->reactions.count; k++) {
        const int progress = progress_of(r, k);
        share_list net = {0};
        FOR_EACH (one, m->reactions.items[k].products)
            add_share(g->memory, &net, one->index, one->amount);
        FOR_EACH (one, m->reactions.items[k].reactants)
            add_share(g->memory, &net, one->index, -one->amount);
        add_share(g->memory, &net, m->species.count, total_share(net));
        FOR_EACH (one, net)
            if (one->amount != 0)
                PUSH(g->memory, terms[one->index], g_scaled(g, one->amount, progress));
    }
    for (int k = 0; k <= m->species.count; k++) rates[k] = g_sum(g, terms[k]);
    return rates;
}

static int weighted_sum(const gas *state, const int *weights, const int *values) {
    int_list terms = {0};
    for (int k = 0; k < state->m->species.count; k++)
        if (values[k] != state->g->zero)
            PUSH(state->g->memory, terms, g_mul(state->g, weights[k], values[k]));
    return g_sum(state->g, terms);
}

/* Returns the heat release. */
static int add_rates(reactor *r) {
    const gas *state = &r->state;
    graph *g = state->g;
    model_state *states = r->d->states.items;
    const int count = state->m->species.count, *production = production_rates(r);
    for (int k = 0; k <= count; k++)
        if (production[k] != g->zero)
            states[r->first_species + k].rate =
                g_scaled(g, k < count ? state->m->species.items[k].weight : 1, production[k]);
    const int absorbed = weighted_sum(state, state->enthalpy, production),
              capacity = g_frozen(g, weighted_sum(state, state->capacity, state->specific));
    const int heating =
        r->rigid ? g_div(g, g_sub(g, production[count], absorbed), g_sub(g, capacity, state->moles))
                 : g_div(g, g_neg(g, absorbed), capacity);
    if (!r->isothermal) states[0].rate = g_mul(g, state->temperature, heating);
    return g_mul(g, g_mul(g, state->density, g_scaled(g, -GAS_CONSTANT, state->temperature)),
                 absorbed);
}

static void show(description *d, const char *name, int path) {
    description_name(d, name, path, NULL);
    description_show(d, name, path);
}

static void add_names(reactor *r, int heat_release, bool by_ratio) {
    description *d = r->d;
    const gas *state = &r->state;
    show(d, "T", state->temperature);
    show(d, "P", state->pressure);
    for (int k = 0; k < state->m->species.count; k++)
        show(d, species_title(r, 'X', k),
             g_mul(d->g, state->specific[k], g_div(d->g, d->g->one, state->moles)));
    for (int k = 0; k < state->m->species.count; k++)
        description_name(d, species_title(r, 'Y', k), state->fractions[k], NULL);
    description_name(d, "density", state->density, NULL);
    description_offer(d, "density", state->density);
    description_name(d, "heat_release", heat_release, DERIVED);
    description_name(d, "moles", state->moles, DERIVED);
    if (by_ratio) description_name(d, "phi", description_add_held(d, r->start.ratio), NULL);
    d->drawn = r->isothermal ? d->columns.count : 1;
}

static const char *about(const reactor *r) {
    const mechanism *m = r->state.m;
    const char *skipped =
        m->skipped
            ? arena_printf(m->memory, " (and %d left out, of species that it lacks)", m->skipped)
            : "";
    return arena_printf(
        m->memory, "phase: %s, with %d species and %d reactions%s\nreactor: constant %s, %s\n",
        m->phase, m->species.count, m->reactions.count, skipped, r->rigid ? "volume" : "pressure",
        r->isothermal ? "isothermal" : "adiabatic");
}

typedef struct {
    const yaml *root;
    const char *folder; /* which a later change of the working folder does not move */
} parsed_file;

static const void *parse(arena *memory, const document *file) {
    parsed_file *parsed = NEW(memory, parsed_file, 1);
    char *folder = realpath(*file->folder ? file->folder : ".", NULL);
    arena_defer(memory, free, folder);
    *parsed = (parsed_file){yaml_read(memory, file->name, file->text),
                            folder ? arena_printf(memory, "%s/", folder) : file->folder};
    return parsed;
}

/* Such a power has switches, and no step that follows them can pass a joint that is not one. */
static bool has_negative_order(const mechanism *m) {
    FOR_EACH (one, m->reactions)
        FOR_EACH (order, one->orders)
            if (order->amount < 0) return true;
    return false;
}

static description *describe(arena *memory, const document *file, read_options asked,
                             text *identity) {
    const parsed_file *parsed = file->parsed;
    shelf files = {memory, parsed->folder, entry_root(parsed->root), .identity = identity};
    const mechanism *m = mechanism_read(&files, option_text(asked.options, OPTION_PHASE, NULL));
    description *d = description_create(memory, file->name);
    reactor r = {d,
                 {.m = m, .g = d->g},
                 start_reactor(d, m, asked),
                 .isothermal = option_given(asked.options, OPTION_ISOTHERMAL),
                 .rigid = same(option_text(asked.options, OPTION_REACTOR, ""), "constant-volume")};
    add_states(&r);
    if (option_given(asked.options, OPTION_SENSITIVITY) || has_negative_order(r.state.m))
        r.state.joints = &d->joints;
    gas_add_thermo(&r.state);
    add_names(&r, add_rates(&r), option_given(asked.options, OPTION_FUEL));
    d->exact_case = true;
    d->atol = ATOL;
    d->why_no_doses = "a reactor is closed, and its fractions must add up to 1";
    d->about = about(&r);
    d->warnings = d->cautions = m->warnings;
    adopt_formulas(d, asked.stops);
    return d;
}

const model_format CANTERA_FORMAT = {{".yaml", ".yml"}, true, parse, describe};
