/* Draws where |R(z)| <= 1, as thin horizontal strips whose ends are found by bisection. */
#include <complex.h>
#include <math.h>

#include "plot/plot.h"
#include "tableau/analysis.h"

enum { STRIPS = 440, SAMPLES = 600, BISECTIONS = 12 };

typedef struct {
    double p[MOST_TABLEAU_STAGES + 1], q[MOST_TABLEAU_STAGES + 1];
    int degree;
} rational;

static bool is_stable(const rational *r, double x, double y) {
    double complex z = x + y * I, p = 0, q = 0;
    for (int k = r->degree; k >= 0; k--) {
        p = p * z + r->p[k];
        q = q * z + r->q[k];
    }
    return cabs(p) <= cabs(q) * (1 + 1e-12);
}

static double find_edge(const rational *r, double left, double right, double y) {
    const bool on_left = is_stable(r, left, y);
    for (int k = 0; k < BISECTIONS; k++) {
        double middle = (left + right) / 2;
        *(is_stable(r, middle, y) == on_left ? &left : &right) = middle;
    }
    return left;
}

/* Wide enough to show the whole boundary, where that is closed. */
static double window_radius(const rational *r) {
    enum { ANGLES = 720, RINGS = 200 };
    double radius = 1;
    for (int ring = 1; ring <= RINGS; ring++) {
        const double size = pow(400, (double)ring / RINGS);
        int stable = 0;
        for (int k = 0; k < ANGLES; k++)
            stable += is_stable(r, size * cos(M_PI * k / (ANGLES - 1)),
                                size * sin(M_PI * k / (ANGLES - 1)));
        if (stable > 0 && stable < ANGLES) radius = size;
    }
    return radius < 399 ? 1.25 * radius : 3.0 * r->degree + 1;
}

static series stable_strips(arena *memory, const rational *r, double radius) {
    const double height = 2 * radius / STRIPS, width = 2 * radius / SAMPLES;
    double_list xs = {0}, ys = {0};
    for (int strip = 0; strip < STRIPS; strip++) {
        const double bottom = strip * height - radius, y = bottom + height / 2;
        bool inside = false;
        for (int k = 0; k <= SAMPLES + 1; k++) {
            const double x = k * width - radius;
            if (inside == (k <= SAMPLES && is_stable(r, x, y))) continue;
            PUSH(memory, xs, k == 0 || k > SAMPLES ? x : find_edge(r, x - width, x, y));
            PUSH(memory, ys, inside ? bottom + height : bottom);
            inside = !inside;
        }
    }
    return (series){"|R(z)| <= 1", SERIES_BOXES, 0,    (size_t)xs.count,
                    xs.items,      ys.items,     NULL, false};
}

birk_code birk_tableau_plot(const birk_tableau *tableau, const char *path) {
    TRY(here);
    field f = tableau_field(scope_memory(&here), tableau);
    const stability s = stability_of(&f, tableau);
    rational r = {.degree = s.numerator.degree > s.denominator.degree ? s.numerator.degree
                                                                      : s.denominator.degree};
    for (int k = 0; k <= r.degree; k++) {
        r.p[k] = num_double(poly_coefficient(&f, s.numerator, k));
        r.q[k] = num_double(poly_coefficient(&f, s.denominator, k));
    }
    const double radius = window_radius(&r), window[] = {-radius, radius, -radius, radius},
                 zeros[] = {0, 0};
    birk_plot *plot =
        plot_create(f.memory, arena_printf(f.memory, "Stability region of %s", tableau->name),
                    "Re z", "Im z", 0);
    plot->window = window;
    PUSH(f.memory, plot->series, stable_strips(f.memory, &r, radius));
    PUSH(f.memory, plot->series,
         (series){"imaginary axis", SERIES_GUIDE, 0, 2, zeros, window, NULL, false});
    plots_save(f.memory, &plot, 1, path);
    return scope_leave(&here);
}
