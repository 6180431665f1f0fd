#include "solver/method.h"

#include "tableau/analysis.h"
#include "tableau/rosenbrock.h"
#include "tableau/scheme.h"

enum { LARGE = 30 }; /* states */

void size_for_schemes(problem *p) {
    const scheme *own = p->sizes.guided ? &p->second : &p->first;
    p->sizes.stages = own->stages > p->first.stages ? own->stages : p->first.stages;
    p->sizes.rosenbrock_stages = p->first.rosenbrock.stages;
    p->sizes.degree = p->first.degree;
    p->sizes.coupled = own->kind == SCHEME_COUPLED ? own->stages : 0;
}

static const birk_tableau *radau(arena *memory, int stages) {
    return tableau_by_name(memory, arena_printf(memory, "radau-iia-%d", stages));
}

/* A guide with at least the method's stages has a higher order, or one short of Gauss's. */
static void adopt_tableau(arena *memory, problem *p, const birk_tableau *t) {
    enum { LARGEST_COUPLED = 4000 };
    p->method = t->name;
    p->tableau = t;
    p->sizes.guided = p->sizes.adaptive && !t->radau_iia;
    scheme_derive(memory, t, false, p->sizes.guided ? &p->second : &p->first);
    if (p->sizes.guided)
        scheme_derive(memory,
                      radau(memory, t->stages <= 3   ? 3
                                    : t->stages <= 5 ? 5
                                                     : 7),
                      false, &p->first);
    size_for_schemes(p);
    if (p->sizes.coupled * p->sizes.states > LARGEST_COUPLED)
        bad_input("%s cannot be diagonalised, so a step would factor one matrix of %d rows, past "
                  "the limit of %d; choose another method",
                  t->name, p->sizes.coupled * p->sizes.states, LARGEST_COUPLED);
}

static void adopt_rosenbrock(problem *p, const rosenbrock_method *r) {
    p->method = r->name;
    p->first = r->scheme;
    size_for_schemes(p);
}

static void vet_tableau(setup *s, const birk_tableau *t) {
    if (s->model->sizes.algebraic)
        bad_input("%s cannot solve %s: algebraic equations need a Radau IIA method or rodas5p, "
                  "which end each step on them and damp their errors",
                  t->name, s->model->name);
    arena *scratch = arena_child(s->memory);
    field f = tableau_field(scratch, t);
    if (s->problem.sizes.adaptive && condition_c(&f, t) == 0)
        bad_input("%s cannot adapt its steps, as its row sums differ from c; give --steps N",
                  t->name);
    if (s->problem.sizes.adaptive && condition_b(&f, t) == 0)
        bad_input("%s cannot adapt its steps, as its weights do not sum to 1; give --steps N",
                  t->name);
    if (!stability_of(&f, t).a_stable)
        text_printf(&s->notes,
                    "warning: %s is not A-stable, and may blow up or crawl on a stiff problem\n",
                    t->name);
    arena_reset(scratch);
}

/* More stages pay off as the tolerance tightens. Near these limits, neighbouring counts take about
 * the same time for the same error; see docs/methods.md. They pay sooner in a large system, whose f
 * and LU outweigh what couples the stages, and more so if its interpolant is used. */
static int radau_stages_for(const shape *sizes, double rtol) {
    if (!sizes->adaptive) return 3;
    const double loosest = sizes->states < LARGE ? 2e-5 : sizes->timed ? 5e-4 : 6e-5;
    return rtol >= loosest ? 3 : rtol >= 2e-10 ? 5 : 7;
}

static void adopt_radau(const setup *s, problem *p) {
    adopt_tableau(s->memory, p, radau(s->memory, radau_stages_for(&p->sizes, s->work.rtol)));
}

/* A Rosenbrock step spares the complex matrix and the iteration, but takes as many values of f and
 * more solves. That pays at loose tolerances where f is cheap and the LU is short. With very few
 * states the LU costs little to begin with. See docs/methods.md. */
static bool rosenbrock_pays(const setup *s) {
    enum { FEW = 4 };
    const shape *sizes = &s->problem.sizes;
    return sizes->adaptive && !sizes->sensitivities && s->model->is_polynomial &&
           s->model->has_exact_jacobian && sizes->states < LARGE &&
           !option_given(s->options, OPTION_STEADY) &&
           s->work.rtol >= (sizes->states < FEW ? 1e-3 : 1e-5);
}

static bool is_automatic(const setup *s) {
    return alike(option_text(s->options, OPTION_METHOD, "auto"), "auto") &&
           !option_given(s->options, OPTION_NODES);
}

static void adopt_given(setup *s) {
    const char *name = option_text(s->options, OPTION_METHOD, "auto"),
               *nodes = option_text(s->options, OPTION_NODES, NULL);
    if (nodes && !alike(name, "auto")) bad_input("give --method or --nodes, not both");
    const rosenbrock_method *rosenbrock = rosenbrock_by_name(name);
    if (rosenbrock) {
        if (!s->model->has_exact_jacobian)
            bad_input("%s cannot solve %s: it needs the exact derivatives of f, and %s; use the "
                      "default method",
                      rosenbrock->name, s->model->name,
                      s->model->functions.rhs
                          ? "C functions do not give them"
                          : "this model's Jacobian leaves out weak terms to stay sparse");
        adopt_rosenbrock(&s->problem, rosenbrock);
        return;
    }
    const birk_tableau *t =
        nodes ? tableau_by_nodes(s->memory, nodes, option_text(s->options, OPTION_RULE, NULL))
              : tableau_by_name(s->memory, name);
    if (!t->radau_iia) vet_tableau(s, t);
    adopt_tableau(s->memory, &s->problem, t);
}

void method_choose(setup *s) {
    problem *p = &s->problem;
    if (!is_automatic(s))
        adopt_given(s);
    else if (rosenbrock_pays(s))
        adopt_rosenbrock(p, rosenbrock_by_name("rodas5p"));
    else
        adopt_radau(s, p);
    if (p->sizes.sensitivities && !(p->sizes.adaptive && p->tableau && p->tableau->radau_iia))
        bad_input("--sensitivity needs adaptive steps of a Radau IIA method, which is the default");
}

void method_choose_for_gpu(const setup *s, problem *p) {
    if (is_automatic(s) && p->sizes.rosenbrock_stages) adopt_radau(s, p);
}
