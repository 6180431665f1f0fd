#include "verdict.h"

#include <math.h>

enum { DECADES = 15, STEPS_A_DECADE = 100 };

/* Between two sizes the time follows a power law. Past the last it is constant until the lanes are
 * full, and proportional from there on. */
double curve_seconds(const curve *c, double size) {
    size_t k = 0;
    while (k < c->count && c->sizes[k] < size) k++;
    if (k == 0 || k == c->count) {
        const size_t end = k ? k - 1 : 0;
        return c->seconds[end] * fmax(size, c->lanes) / fmax(c->sizes[end], c->lanes);
    }
    const double share = log(size / c->sizes[k - 1]) / log(c->sizes[k] / c->sizes[k - 1]);
    return c->seconds[k - 1] * pow(c->seconds[k] / c->seconds[k - 1], share);
}

static double cost(const curve *c, double size, bool with_start) {
    return curve_seconds(c, size) + (with_start ? c->start_seconds : 0);
}

static const curve *fastest(const curve *all, int count, double size) {
    const curve *best = all;
    for (int k = 1; k < count; k++)
        if (curve_seconds(&all[k], size) < curve_seconds(best, size)) best = &all[k];
    return best;
}

/* The timings bear out two digits at best. */
static double rounded(double value) {
    const double unit = pow(10, floor(log10(value)) - 1);
    return round(value / unit) * unit;
}

double break_even(const curve *cpu, const curve *gpus, int count, bool with_start) {
    double from = INFINITY;
    for (int step = DECADES * STEPS_A_DECADE; step >= 0; step--) {
        const double size = round(pow(10, (double)step / STEPS_A_DECADE));
        if (cost(fastest(gpus, count, size), size, with_start) >= cost(cpu, size, with_start))
            break;
        from = rounded(size);
    }
    return from;
}

static void print_seconds(FILE *to, const curve *c, double size) {
    fprintf(to, "%s%g s", size > c->sizes[c->count - 1] ? "a projected " : "",
            rounded(cost(c, size, true)));
}

void print_verdict(FILE *to, const char *subject, double size, const curve *cpu, const curve *gpus,
                   int count, const char *why_no_gpu) {
    fprintf(to, "For %s of %.0f system%s, ", subject, size, size == 1 ? "" : "s");
    if (count == 0) {
        fprintf(to, "%s takes ", cpu->name);
        print_seconds(to, cpu, size);
        fprintf(to, ", and there is nothing to compare it with, as %s.\n", why_no_gpu);
        return;
    }
    const curve *gpu = fastest(gpus, count, size),
                *faster = cost(gpu, size, true) < cost(cpu, size, true) ? gpu : cpu,
                *slower = faster == gpu ? cpu : gpu;
    const double from = break_even(cpu, gpus, count, true);
    fprintf(to, "%s is %g times as fast as %s (", faster->name,
            rounded(cost(slower, size, true) / cost(faster, size, true)), slower->name);
    print_seconds(to, faster, size);
    fputs(" against ", to);
    print_seconds(to, slower, size);
    fputs(", with the GPU's start), and the GPU ", to);
    if (isinf(from))
        fputs(faster == gpu ? "falls behind in larger sweeps.\n"
                            : "is behind in the largest sweeps too.\n",
              to);
    else if (from <= 1)
        fputs("is faster from the first system on.\n", to);
    else
        fprintf(to, "is faster from about %.0f systems on.\n", from);
}
