/* Seeded property tests of the model compiler. */
#include <mpfr.h>

#include "codegen/evaluate.h"
#include "model/model.h"
#include "support.h"

enum { BITS = 256, DIMENSION = 3 };

typedef int (*mp_function)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);
typedef int (*mp_operator)(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t);

/* A function's argument goes through `inner`, which keeps it within the domain. */
typedef enum { ANYWHERE, POSITIVE, WITHIN_ONE } domain;
static const struct {
    const char *name;
    mp_function exact;
    domain inner;
} FUNCTIONS[] = {
    {"sin", mpfr_sin, ANYWHERE},       {"cos", mpfr_cos, ANYWHERE},
    {"tan", mpfr_tan, WITHIN_ONE},     {"asin", mpfr_asin, WITHIN_ONE},
    {"acos", mpfr_acos, WITHIN_ONE},   {"atan", mpfr_atan, ANYWHERE},
    {"sinh", mpfr_sinh, WITHIN_ONE},   {"cosh", mpfr_cosh, WITHIN_ONE},
    {"tanh", mpfr_tanh, ANYWHERE},     {"exp", mpfr_exp, WITHIN_ONE},
    {"expm1", mpfr_expm1, WITHIN_ONE}, {"ln", mpfr_log, POSITIVE},
    {"log1p", mpfr_log1p, POSITIVE},   {"log10", mpfr_log10, POSITIVE},
    {"sqrt", mpfr_sqrt, POSITIVE},     {"erf", mpfr_erf, ANYWHERE},
    {"erfc", mpfr_erfc, WITHIN_ONE},   {"lgamma", mpfr_lngamma, POSITIVE},
    {"besselj(1,", mpfr_j1, ANYWHERE}, {"bessely(0,", mpfr_y0, POSITIVE},
};
static const struct {
    const char *form;
    mp_operator exact;
    domain left, right;
} OPERATORS[] = {
    {"(%s+%s)", mpfr_add, ANYWHERE, ANYWHERE},   {"(%s-%s)", mpfr_sub, ANYWHERE, ANYWHERE},
    {"(%s*%s)", mpfr_mul, ANYWHERE, ANYWHERE},   {"(%s/%s)", mpfr_div, ANYWHERE, POSITIVE},
    {"(%s^%s)", mpfr_pow, POSITIVE, WITHIN_ONE}, {"atan2(%s,%s)", mpfr_atan2, ANYWHERE, POSITIVE},
};

/* An expression's text, with its values at a point and one tiny step along each state. */
typedef struct {
    const char *text;
    mpfr_t at[DIMENSION + 1];
} expression;

static const double POINT[DIMENSION] = {0.3, -0.7, 1.1}, PARAMETER = 0.6, STEP = 0x1p-100;

static expression *leaf(void) {
    expression *e = NEW(memory(), expression, 1);
    const int which = random_below(DIMENSION + 1);
    e->text = which < DIMENSION ? format("y%d", which) : "p";
    for (int k = 0; k <= DIMENSION; k++) {
        mpfr_custom_init_set(e->at[k], MPFR_ZERO_KIND, 0, BITS,
                             NEW(memory(), char, mpfr_custom_get_size(BITS)));
        mpfr_set_d(e->at[k], which < DIMENSION ? POINT[which] : PARAMETER, MPFR_RNDN);
        if (k == which && k < DIMENSION) mpfr_add_d(e->at[k], e->at[k], STEP, MPFR_RNDN);
    }
    return e;
}

static expression *within(domain where, expression *e) {
    if (where == ANYWHERE) return e;
    e->text = format(where == POSITIVE ? "(%s^2+0.5)" : "(sin(%s)/2)", e->text);
    for (int k = 0; k <= DIMENSION; k++) {
        (where == POSITIVE ? mpfr_sqr : mpfr_sin)(e->at[k], e->at[k], MPFR_RNDN);
        (where == POSITIVE ? mpfr_add_d : mpfr_mul_d)(e->at[k], e->at[k], 0.5, MPFR_RNDN);
    }
    return e;
}

static expression *random_expression(int depth) {
    if (depth == 0) return leaf();
    const int choice =
        random_below(2) ? random_below(COUNT(FUNCTIONS)) : -1 - random_below(COUNT(OPERATORS));
    expression *e = within(choice >= 0 ? FUNCTIONS[choice].inner : OPERATORS[-1 - choice].left,
                           random_expression(depth - 1));
    if (choice >= 0) {
        e->text = format("%s%s%s)", FUNCTIONS[choice].name,
                         strchr(FUNCTIONS[choice].name, '(') ? "" : "(", e->text);
        for (int k = 0; k <= DIMENSION; k++) FUNCTIONS[choice].exact(e->at[k], e->at[k], MPFR_RNDN);
        return e;
    }
    expression *other =
        within(OPERATORS[-1 - choice].right, random_expression(random_below(depth)));
    e->text = format(OPERATORS[-1 - choice].form, e->text, other->text);
    for (int k = 0; k <= DIMENSION; k++)
        OPERATORS[-1 - choice].exact(e->at[k], e->at[k], other->at[k], MPFR_RNDN);
    return e;
}

static void check_gradient(expression *e) {
    birk_model *model = NULL;
    cr_assert_eq(birk_model_parse(format("par p\ny0'=%s\ny1'=0\ny2'=0", e->text), "random", &model),
                 BIRK_OK, "%s", birk_error_message());
    double y[DIMENSION], held[1000] = {PARAMETER}, entries[2 * DIMENSION],
                         gradient[DIMENSION] = {0};
    memcpy(y, POINT, sizeof y);
    double *registers = NEW(memory(), double, model->code.registers);
    programs_evaluate(&model->code, PROGRAM_hoist, 0, y, held, registers, held + 1);
    programs_evaluate(&model->code, PROGRAM_jacobian, 0, y, held, registers, entries);
    for (int k = 0; k < model->sizes.entries; k++)
        if (model->positions[k].row == 0) gradient[model->positions[k].column] = entries[k];
    birk_model_free(model);
    for (int k = 0; k < DIMENSION; k++) {
        mpfr_sub(e->at[k], e->at[k], e->at[DIMENSION], MPFR_RNDN);
        const double wanted = mpfr_get_d(e->at[k], MPFR_RNDN) / STEP;
        cr_expect(fabs(gradient[k] - wanted) <= 1e-10 * (fabs(wanted) + 1),
                  "d/dy%d of %s is %.17g, not %.17g", k, e->text, gradient[k], wanted);
    }
}

Test(property, the_jacobian_matches_high_precision_differences) {
    for (int trial = 0; trial < 600; trial++) check_gradient(random_expression(1 + trial % 5));
    mpfr_free_cache();
}

static void expect_same_states(csv got, csv wanted, int states, double tolerance) {
    cr_assert_str_eq(csv_text(wanted, 0, "status"), "ok");
    for (int i = 0; i < states; i++)
        NEAR(csv_number(got, 0, format("y%d", i)), csv_number(wanted, 0, format("y%d", i)),
             tolerance * (1 + fabs(csv_number(wanted, 0, format("y%d", i)))));
}

EVERY_BACKEND(property, compiled_models_match_interpreted_ones) {
    enum { STATES = 24 };
    text model = text_create(memory());
    text_add(&model, "par p=0.6\ninit y0=0.3,y1=-0.7,y2=1.1\n");
    for (int i = 0; i < STATES; i++) {
        const int f = i % COUNT(FUNCTIONS);
        text_printf(&model, "y%d'=%s%s%s)+sin(%s)\n", i, FUNCTIONS[f].name,
                    strchr(FUNCTIONS[f].name, '(') ? "" : "(",
                    within(FUNCTIONS[f].inner, leaf())->text, random_expression(2)->text);
    }
    const char *options = "--t1 0.5 --steps 5";
    expect_same_states(sweep(backend, model.data, options),
                       sweep("portable", model.data, format("%s --linear dense", options)), STATES,
                       1e-12);
    mpfr_free_cache();
}

/* For a linear model Newton's first correction is the LU's answer, and adaptive steps take no
 * other. So one long step shows any fault in the plan undamped. */
Test(property, the_sparse_lu_matches_a_pivoted_one) {
    for (int trial = 0; trial < 60; trial++) {
        const int states = 1 + random_below(40);
        const double density = random_unit() * random_unit();
        text model = text_create(memory());
        for (int i = 0; i < states; i++) {
            text_printf(&model, "init y%d=%.3f\ny%d'=-%.3f*y%d", i, 1 + random_unit(), i,
                        random_unit(), i);
            for (int j = 0; j < states; j++)
                if (random_unit() < density)
                    text_printf(&model, "%+.3f*y%d", random_unit() - 0.5, j);
            text_add(&model, "\n");
        }
        const char *options = format(
            "--t1 1 --first-step 1 --rtol 0.5 --atol 1e3 --stats --method radau-iia-%d --linear ",
            1 + trial % 5);
        csv planned = sweep("portable", model.data, format("%ssparse", options));
        cr_expect_eq(csv_number(planned, 0, "iterations"), 1);
        expect_same_states(planned, sweep("portable", model.data, format("%sdense", options)),
                           states, 1e-10);
    }
}
