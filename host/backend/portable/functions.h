/* The model of a kernel of one lane, which may be the caller's C functions. */
#ifndef BIRK_BACKEND_PORTABLE_FUNCTIONS_H
#define BIRK_BACKEND_PORTABLE_FUNCTIONS_H

static void call(state *s, birk_function function, double t, const double *y, double *out,
                 int count) {
    if (function(s->problem->model->functions.user, t, y, s->held, out) != 0)
        for (int k = 0; k < count; k++) out[k] = NAN;
}

static void model_rhs(state *s, double t, double *y, double *out) {
    birk_function rhs = s->problem->model->functions.rhs;
    if (rhs)
        call(s, rhs, t, y, out, STATES);
    else
        INTERPRET(s, PROGRAM_rhs, t, y, out);
}

/* Forward differences, by rows. */
static void difference(state *s, double t, double *y, double *matrix) {
    const int n = STATES;
    double *here = matrix + (size_t)n * n, *there = here + n;
    model_rhs(s, t, y, here);
    for (int j = 0; j < n; j++) {
        const double kept = y[j],
                     size = fmax(fmax(fabs(kept), fabs(s->step.h * here[j])), s->work->atol[j]);
        y[j] += sqrt(EPSILON) * (size > 0 ? size : 1);
        model_rhs(s, t, y, there);
        for (int i = 0; i < n; i++) matrix[i * n + j] = (there[i] - here[i]) / (y[j] - kept);
        y[j] = kept;
    }
}

static void model_jacobian(state *s, double t, double *y, double *out) {
    const birk_model *model = s->problem->model;
    if (!model->functions.rhs) {
        INTERPRET(s, PROGRAM_jacobian, t, y, out);
        return;
    }
    if (model->functions.jacobian)
        call(s, model->functions.jacobian, t, y, s->scratch, ENTRIES);
    else
        difference(s, t, y, s->scratch);
    for (int k = 0; k < ENTRIES; k++)
        out[k] = s->scratch[model->positions[k].row * STATES + model->positions[k].column];
}

#endif
