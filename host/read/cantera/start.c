#include "read/cantera/start.h"

#include <float.h>
#include <math.h>

#include "expr/logic.h"

/* A fraction down to this share of the total, below 0, is a flow code's noise. */
static const double NOISE = 1e-3;

/* The inputs: these, then X and Y for each species, then the multipliers. */
enum { IN_T, IN_P, IN_DENSITY, IN_D, IN_PHI, IN_X };

static void declare_inputs(description *d, const mechanism *m, const bool *awake) {
    static const input FIRST[] = {{"T", "T (K)", .is_start = true},
                                  {"P", "P (Pa)", .is_start = true},
                                  {"density", .is_start = true, .is_optional = true},
                                  {"D", .is_start = true, .is_optional = true},
                                  {.name = "phi"}};
    for (int k = 0; k < IN_X; k++) description_add_input(d, FIRST[k]);
    for (const char *kind = "XY"; *kind; kind++)
        FOR_EACH (s, m->species)
            description_add_input(d, (input){arena_printf(d->memory, "%c_%s", *kind, s->name),
                                             .is_start = true, .is_optional = true});
    for (int k = 0; k < m->reactions.count; k++)
        description_add_input(d, (input){arena_printf(d->memory, "r%d", k + 1),
                                         .dormant = !awake || !awake[d->inputs.count]});
    description_close_inputs(d);
}

static void refuse_together(description *d, int first, int second, const char *message) {
    PUSH(d->memory, d->conflicts, (input_conflict){first, second, message});
}

static int given_number(description *d, int index, double usual) {
    return description_input(d, index, g_number(d->g, usual));
}

static int positive(graph *g, int a) { return g_select(g, a, g->zero, g_number(g, NAN), a); }

/* The O2 that a mole needs to become CO2, SO2 and water. */
static double oxygen_needed(const mechanism *m, const double *moles) {
    static const struct {
        const char *element;
        double needs;
    } ATOMS[] = {{"C", 1}, {"S", 1}, {"H", 0.25}, {"O", -0.5}};
    double total = 0;
    for (int j = 0; j < COUNT(ATOMS); j++) {
        const int element = names_find(&m->element_names, ATOMS[j].element, 1);
        for (int k = 0; k < m->species.count; k++) {
            const share *atoms = find_share(m->species.items[k].atoms, element);
            total += atoms ? ATOMS[j].needs * atoms->amount * moles[k] : 0;
        }
    }
    return total;
}

static void mix_by_ratio(description *d, const mechanism *m, const birk_options *options,
                         int *moles) {
    if (!option_given(options, OPTION_FUEL) || !option_given(options, OPTION_OXIDIZER))
        bad_input("--fuel and --oxidizer need each other");
    if (option_given(options, OPTION_MIXTURE))
        bad_input("give --mixture, or --fuel and --oxidizer, not both");
    const double *fuel = read_composition(m, "--fuel: ", option_text(options, OPTION_FUEL, "")),
                 *oxidizer =
                     read_composition(m, "--oxidizer: ", option_text(options, OPTION_OXIDIZER, ""));
    const double needed = oxygen_needed(m, fuel), offered = -oxygen_needed(m, oxidizer);
    if (needed <= 0)
        bad_input("--fuel: this needs no oxygen to burn, so it has no phi; give --mixture");
    if (offered <= 0)
        bad_input("--oxidizer: this has no oxygen to spare, so it has no phi; give --mixture");
    const int phi = g_select(d->g, d->g->zero, d->inputs.items[IN_PHI].start,
                             d->inputs.items[IN_PHI].start, g_number(d->g, NAN));
    for (int k = 0; k < m->species.count; k++)
        moles[k] = g_add(d->g, g_mul(d->g, phi, description_datum(d, fuel[k])),
                         description_datum(d, oxidizer[k] * needed / offered));
}

/* The mixture of the options, or else of the file. */
static int *usual_moles(description *d, const mechanism *m, const birk_options *options) {
    int *moles = NEW(d->memory, int, m->species.count);
    const char *mixture = option_text(options, OPTION_MIXTURE, NULL);
    const bool by_ratio =
        option_given(options, OPTION_FUEL) || option_given(options, OPTION_OXIDIZER);
    const double *fixed = mixture ? read_composition(m, "--mixture: ", mixture) : m->moles;
    given_number(d, IN_PHI, 1);
    description_any_given(d, IN_PHI, 1);
    if (by_ratio) mix_by_ratio(d, m, options, moles);
    if (!by_ratio) refuse_together(d, IN_PHI, -1, "phi needs --fuel and --oxidizer");
    for (int k = 0; !by_ratio && k < m->species.count; k++)
        moles[k] = description_datum(d, fixed[k]);
    for (int first = IN_X; (mixture || by_ratio) && first <= IN_X + m->species.count;
         first += m->species.count)
        refuse_together(
            d, first, -1,
            "the mixture is given twice: by inputs X_ or Y_, and by --mixture or --fuel");
    return moles;
}

/* Scales the amounts to a sum of 1. Slightly negative ones are noise and count as 0, while a more
 * negative one invalidates them all. An amount of 0 has its derivative from the right. */
static void normalise(graph *g, int *amounts, int count) {
    int_list kept = {0}, dropped = {0};
    for (int k = 0; k < count; k++) {
        PUSH(g->memory, dropped, g_select(g, amounts[k], g->zero, g_neg(g, amounts[k]), g->zero));
        amounts[k] = g_select(g, amounts[k], g_number(g, -DBL_MIN), g->zero, amounts[k]);
        PUSH(g->memory, kept, amounts[k]);
    }
    const int total = g_sum(g, kept);
    const int scale = g_select(g, g_sum(g, dropped), g_scaled(g, NOISE, total),
                               g_div(g, g->one, total), g_number(g, NAN));
    for (int k = 0; k < count; k++) amounts[k] = g_mul(g, amounts[k], scale);
}

static void start_mixture(description *d, const mechanism *m, const birk_options *options,
                          reactor_start *start) {
    graph *g = d->g;
    const int count = m->species.count, first_y = IN_X + count, *usual = usual_moles(d, m, options);
    const int by_moles = description_any_given(d, IN_X, count),
              by_mass = description_any_given(d, first_y, count);
    int *y = start->mass_fractions = NEW(d->memory, int, count);
    int_list moles = {0};
    refuse_together(d, IN_X, first_y, "the mixture is given twice: by inputs X_, and by inputs Y_");
    for (int k = 0; k < count; k++) {
        const int x = g_choose(g, by_moles, given_number(d, IN_X + k, 0), usual[k]);
        y[k] = g_choose(g, by_mass, given_number(d, first_y + k, 0),
                        g_scaled(g, m->species.items[k].weight, x));
    }
    normalise(g, y, count);
    for (int k = 0; k < count; k++)
        PUSH(d->memory, moles, g_scaled(g, 1 / m->species.items[k].weight, y[k]));
    start->moles = g_sum(g, moles);
    for (int k = 0; k < count; k++) {
        d->inputs.items[IN_X + k].start =
            g_div(g, g_scaled(g, 1 / m->species.items[k].weight, y[k]), start->moles);
        d->inputs.items[first_y + k].start = y[k];
    }
}

/* Cantera's tables call the density D. */
static void start_pressure(description *d, const mechanism *m, reactor_start *start) {
    graph *g = d->g;
    const int volume = g_mul(g, g_scaled(g, GAS_CONSTANT, start->temperature),
                             start->moles); /* times the pressure */
    const int by_word = description_any_given(d, IN_DENSITY, 1),
              by_letter = description_any_given(d, IN_D, 1);
    const int density =
        g_choose(g, by_word, given_number(d, IN_DENSITY, 0), given_number(d, IN_D, 0));
    description_any_given(d, IN_P, 1);
    refuse_together(d, IN_P, IN_DENSITY, "give P or the density, not both");
    refuse_together(d, IN_P, IN_D, "give P or the density D, not both");
    refuse_together(d, IN_D, IN_DENSITY, "D is the density; give one of them");
    start->pressure =
        positive(g, g_choose(g, g_add(g, by_word, by_letter), g_mul(g, density, volume),
                             given_number(d, IN_P, m->pressure)));
    start->density = g_div(g, start->pressure, volume);
    d->inputs.items[IN_P].start = start->pressure;
    d->inputs.items[IN_DENSITY].start = d->inputs.items[IN_D].start = start->density;
}

reactor_start start_reactor(description *d, const mechanism *m, read_options asked) {
    reactor_start start = {.multipliers = NEW(d->memory, int, m->reactions.count)};
    declare_inputs(d, m, asked.awake);
    d->t0 = given_number(d, description_time_input(d, INPUT_T0), 0);
    start.temperature = positive(d->g, given_number(d, IN_T, m->temperature));
    start_mixture(d, m, asked.options, &start);
    start_pressure(d, m, &start);
    start.ratio = d->inputs.items[IN_PHI].start;
    for (int k = 0; k < m->reactions.count; k++) {
        const int index = IN_X + 2 * m->species.count + k, value = given_number(d, index, 1);
        start.multipliers[k] = d->inputs.items[index].dormant ? NO_NODE : value;
    }
    return start;
}
