/* A plain scalar Rosenbrock solver, written for this benchmark in the manner of the code that KPP
 * generates. It has no dense output, no events and none of birk's safeguards.
 *
 * Stage i solves, as in Hairer and Wanner, Solving Ordinary Differential Equations II, (IV.7.25),
 *     (I / (h gamma) - J) k_i = f(t + alpha_i h, y + sum a_ij k_j) + sum c_ij k_j / h + d_i h f_t.
 * All three methods are stiffly accurate: the new state is the last stage's argument plus its k,
 * and that k is the error estimate. */
#include "sparse_lu.h"

_Static_assert(!ROOTS, "this solver finds no switches or events");

enum { MOST_STAGES = 8 };

typedef struct {
    int stages, order;
    double alpha[MOST_STAGES], d[MOST_STAGES]; /* d[0] is gamma */
    double a[MOST_STAGES][MOST_STAGES], c[MOST_STAGES][MOST_STAGES];
} method;

/* Sandu et al. (1997), Atmospheric Environment 31, 3459. */
static const method RODAS3 = {
    .stages = 4,
    .order = 3,
    .alpha = {0, 0, 1, 1},
    .d = {0.5, 1.5},
    .a = {{0}, {0}, {2, 0}, {2, 0, 1}},
    .c = {{0}, {4}, {1, -1}, {1, -1, -8.0 / 3}},
};

/* Hairer and Wanner's RODAS. */
#define RODAS4_LAST 1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950
static const method RODAS4 = {
    .stages = 6,
    .order = 4,
    .alpha = {0, 0.386, 0.21, 0.63, 1, 1},
    .d = {0.25, -0.1043, 0.1035, -0.0362},
    .a = {{0},
          {1.544},
          {0.9466785280815826, 0.2557011698983284},
          {3.314825187068521, 2.896124015972201, 0.9986419139977817},
          {RODAS4_LAST},
          {RODAS4_LAST, 1}},
    .c = {{0},
          {-5.6688},
          {-2.430093356833875, -0.2063599157091915},
          {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
          {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
          {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
           -6.058818238834054}},
};

/* Steinebach (2023), BIT Numerical Mathematics 63, 27. */
#define RODAS5P_LAST                                                                  \
    -7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256, \
        0.030198172008377946
static const method RODAS5P = {
    .stages = 8,
    .order = 5,
    .alpha = {0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664, 1,
              1, 1},
    .d = {0.21193756319429014, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734,
          2.325825639765069},
    .a = {{0},
          {3},
          {2.849394379747939, 0.45842242204463923},
          {-6.954028509809101, 2.489845061869568, -10.358996098473584},
          {2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641},
          {RODAS5P_LAST},
          {RODAS5P_LAST, 1},
          {RODAS5P_LAST, 1, 1}},
    .c = {{0},
          {-14.155112264123755},
          {-17.97296035885952, -2.859693295451294},
          {147.12150275711716, -1.41221402718213, 71.68940251302358},
          {165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306},
          {24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125,
           -0.6610691825249471},
          {30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783,
           -19.097331116725623, -28.087943162872662},
          {37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047,
           -40.06618937091002, -54.66780262877968, -9.48861652309627}},
};

/* What a rejected step can keep. */
typedef struct {
    double f[STATES], f_t[STATES], jacobian[ENTRIES];
} derivatives;

INLINED void differentiate(double t, double h, const double *y, derivatives *at) {
    model_rhs(held, t, y, at->f);
    model_jacobian(held, t, y, at->jacobian);
    if (AUTONOMOUS) return;
    const double later = t + 1.5e-8 * larger(fabs(t), h);
    model_rhs(held, later, y, at->f_t);
    for (int n = 0; n < STATES; n++) at->f_t[n] = (at->f_t[n] - at->f[n]) / (later - t);
}

/* Returns the square of the error's norm. The method is a constant, so its zeros cost nothing. */
INLINED double attempt(const method *m, const batch *b, double t, double h, const double *y,
                       const derivatives *at, double *next) {
    double lu[FACTOR_ENTRIES], k[MOST_STAGES][STATES], squares = 0;
    const double per_h = 1 / h;
    factor(lu, per_h * (1 / m->d[0]), 1, at->jacobian);
    UNROLLED for (int i = 0; i < m->stages; i++) {
        for (int n = 0; n < STATES; n++) {
            next[n] = y[n];
            UNROLLED for (int j = 0; j < i; j++) if (m->a[i][j]) next[n] += m->a[i][j] * k[j][n];
        }
        if (m->alpha[i])
            model_rhs(held, t + m->alpha[i] * h, next, k[i]);
        else
            for (int n = 0; n < STATES; n++) k[i][n] = at->f[n];
        for (int n = 0; n < STATES; n++) {
            /* What is known first is added first, so that little waits for f. */
            double sum = !AUTONOMOUS && m->d[i] ? m->d[i] * h * at->f_t[n] : -0.0;
            UNROLLED for (int j = 0; j < i; j++) sum += m->c[i][j] * per_h * k[j][n];
            k[i][n] += sum;
        }
        substitute(lu, k[i]);
    }
    for (int n = 0; n < STATES; n++) {
        const double last = k[m->stages - 1][n];
        next[n] += last;
        const double error = last / (b->atol + b->rtol * larger(fabs(y[n]), fabs(next[n])));
        squares += error * error;
    }
    return squares * (1.0 / STATES);
}

/* A thousandth of the time in which the start's slope would double the largest state. */
INLINED double first_step(const batch *b, interval span, const double *y) {
    double f[STATES], size = b->atol, slope = 0;
    model_rhs(held, span.t0, y, f);
    for (int n = 0; n < STATES; n++) {
        size = larger(fabs(y[n]), size);
        slope = larger(fabs(f[n]), slope);
    }
    return 1e-3 * smaller(size / slope, span.t1 - span.t0);
}

/* The step control is KPP's, with Gustafsson's prediction as in RODAS, which saves a third of the
 * time on van der Pol's problem. */
INLINED bool integrate(const method *m, const batch *b, interval span, double *y) {
    const double most_predicted = pow(100, 1.0 / m->order);
    double t = span.t0, h = first_step(b, span, y), next[STATES], per_last_ideal = INFINITY;
    bool rejected = false;
    derivatives at;
    for (int step = 0; step < MOST_STEPS; step++) {
        const bool is_last = t + h >= span.t1;
        if (is_last) h = span.t1 - t;
        if (!rejected) differentiate(t, h, y, &at);
        const double error = attempt(m, b, t, h, y, &at, next),
                     ideal = powf((float)(error + 1e-20), -0.5f / (float)m->order);
        double growth = 0.9 * ideal;
        if (error <= 1) {
            for (int n = 0; n < STATES; n++) y[n] = next[n];
            if (is_last) return true;
            t += h;
            growth *= smaller(ideal * (h * per_last_ideal), 1);
            per_last_ideal = 1 / (h * smaller(ideal, most_predicted));
        }
        const double least = rejected ? 0.1 : 0.2, most = rejected ? 1 : 6;
        h *= growth > least ? smaller(growth, most) : least;
        rejected = !(error <= 1);
    }
    return false;
}

INLINED int solve_batch(const method *m, const batch *b) {
    for (int k = 0; k < b->count; k++) {
        double y[STATES];
        const interval span = begin_system(b, k, y);
        if (!integrate(m, b, span, y)) return 1;
        write_row(b, k, span.t1, y);
    }
    return 0;
}

int rodas3(const batch *b) { return solve_batch(&RODAS3, b); }
int rodas4(const batch *b) { return solve_batch(&RODAS4, b); }
int rodas5p(const batch *b) { return solve_batch(&RODAS5P, b); }
