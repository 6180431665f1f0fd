#include "sweep/draws.h"

#include <stdlib.h>
#include <string.h>

#include "model/noisy_columns.h"

static distribution read_noise(arena *memory, const setup *s, const char *spelt) {
    const setting given = option_setting(memory, OPTION_NOISE, spelt);
    const char *context = arena_printf(memory, "--noise %s", given.name);
    if (!is_distribution(memory, given.value))
        bad_input("%s: '%s' is no distribution; write one as in normal:0:0.1", context,
                  given.value);
    const string_list names = distribution_names(memory, given);
    if (names.count == 1 && strchr(given.name, ','))
        bad_input("%s: only mvnormal draws several names; give each its own distribution", context);
    return distribution_read(memory, s, context, names, given.value);
}

draws draws_create(arena *memory, const setup *s) {
    draws all = {.are_own = same(option_text(s->options, OPTION_DRAWS, "shared"), "own")};
    if (s->model->noise)
        FOR_EACH (spelt, s->model->noise->settings)
            PUSH(memory, all.noises, read_noise(memory, s, *spelt));
    return all;
}

void draws_add(arena *memory, draws *all, const setup *s, const char *context, setting varied) {
    if (!option_given(s->options, OPTION_SAMPLES))
        bad_input("%s: a distribution needs --samples N", context);
    const string_list names = distribution_names(memory, varied);
    int_list inputs = {0};
    FOR_EACH (name, names) {
        PUSH(memory, inputs, model_input(memory, s->model, *name, "--vary"));
        *name = model_input_name(memory, s->model, inputs.items[inputs.count - 1]);
    }
    const distribution read = distribution_read(memory, s, context, names, varied.value);
    PUSH(memory, all->varied, read);
    FOR_EACH (input, inputs) PUSH(memory, all->inputs, *input);
}

/* Shared draws of a single name go by their place among such, as in the first releases. All others
 * go by their names, and take the later dimensions in the order of those. */
static const coordinate *choose_coordinates(arena *memory, const draws *all) {
    LIST(coordinate) chosen = {0};
    int placed = 0;
    FOR_EACH (d, all->varied)
        FOR_EACH (name, d->names)
            PUSH(memory, chosen,
                 all->are_own || d->covariance ? (coordinate){*name, 0}
                                               : (coordinate){NULL, placed++});
    FOR_EACH (one, chosen) {
        if (!one->name) continue;
        one->dimension = placed;
        FOR_EACH (other, chosen)
            one->dimension += other->name && strcmp(other->name, one->name) < 0;
    }
    return chosen.items;
}

void draws_seal(arena *memory, draws *all, const setup *s) {
    const birk_options *o = s->options;
    const char *kind = option_text(o, OPTION_SAMPLER, "random");
    if (!all->varied.count && !all->noises.count && option_given(o, OPTION_SAMPLES))
        bad_input("--samples needs a distribution, such as --vary k=uniform:1:2");
    all->sampler = (sampler){.kind = same(kind, "sobol") ? SAMPLER_SOBOL
                                     : same(kind, "lhs") ? SAMPLER_LHS
                                                         : SAMPLER_RANDOM,
                             .seed = strtoull(option_text(o, OPTION_SEED, "0"), NULL, 10),
                             .samples = (int64_t)option_number(o, OPTION_SAMPLES, 1),
                             .dimensions = all->inputs.count,
                             .coordinates = choose_coordinates(memory, all),
                             .shuffles = all->are_own};
    if (all->sampler.kind == SAMPLER_SOBOL && all->inputs.count > MOST_SOBOL_DIMENSIONS)
        bad_input("--sampler sobol has at most %d dimensions", MOST_SOBOL_DIMENSIONS);
}

bool draws_show_sample(const draws *all) {
    FOR_EACH (d, all->varied)
        if (d->covariance) return true;
    return all->are_own || all->noises.count;
}

void draws_fill(const draws *all, uint64_t seed, int64_t first, int64_t count, double *values,
                int stride) {
    sampler seeded = all->sampler;
    seeded.seed = seed;
    if (!sampler_draw(&seeded, first, count, values, stride))
        fail(BIRK_ERROR_SYSTEM, "out of memory for the sampler");
    for (int64_t k = 0; k < count; k++) distributions_transform(all->varied, values + k * stride);
}
