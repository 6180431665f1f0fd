#include "findings.h"

#include <math.h>
#include <string.h>

static const char *label_of(const side *s) {
    return formatted("%s%s%s", s->backend, *s->layout ? ", " : "", s->layout);
}

void print_setting(FILE *to, const comparison *c) {
    static const char *const SINKS[] = {
        [DROPPED] = "solving",
        [AS_CSV] = "solving and formatting CSV, which -o FILE.npy would spare",
        [SUMMARISED] = "solving and summarising"};
    const workload *w = c->workload;
    const size_t states = birk_model_count(w->model, BIRK_STATES);
    fprintf(to, "model: %s, %zu state%s\n", birk_model_path(w->model), states,
            states == 1 ? "" : "s");
    if (w->own.name)
        fprintf(to, "batches: nothing is varied, so bench varies %s from %.6g to %.6g\n",
                strcmp(w->own.name, "_t1") == 0 ? "t1" : w->own.name, w->own.least, w->own.most);
    else
        fprintf(to,
                "batches: drawn from all over the sweep's %lld systems, which larger ones repeat\n",
                (long long)w->count);
    fprintf(to, "timed: %s\n", SINKS[c->results]);
    for (const side *s = c->sides; s < c->sides + c->count; s++)
        fprintf(to, "%s: %s on %s, %.0f lanes%s\n", s->backend,
                birk_solver_info(s->solver, "method"), birk_solver_info(s->solver, "hardware"),
                birk_solver_figure(s->solver, "lanes"),
                strcmp(s->layout, "team") == 0 ? " of a team each" : "");
    fflush(to);
    /* These are about the user's sweep, and bench's own variation would add to them. */
    if (!w->own.name) print_notes(c->sides[0].solver);
}

static const char *cell_text(double value, bool csv) {
    return isnan(value) ? (csv ? "" : "-") : csv ? number_text(value) : formatted("%.3g", value);
}

void print_table(FILE *to, const comparison *c, bool csv) {
    const char *form =
        csv ? "%s,%s,%s,%s,%s,%s,%s,%s,%s,%s\n" : "%-9s %9s %18s %9s %9s %9s %9s %9s %6s %s\n";
    fprintf(to, form, "backend", "systems", "systems_per_second", "compile_s", "copy_s", "kernel_s",
            "total_s", "error", "failed", "layout");
    for (const side *s = c->sides; s < c->sides + c->count; s++) {
        for (size_t k = 0; k < s->times.count; k++) {
            const measurement *m = &s->measured[k];
            const double total = s->simulated ? NAN : s->seconds[k];
            fprintf(to, form, s->backend, formatted("%.0f", c->sizes[k]),
                    cell_text(c->sizes[k] / total, csv),
                    cell_text(birk_solver_figure(s->solver, "compile_seconds"), csv),
                    cell_text(m->copy, csv), cell_text(m->kernel, csv), cell_text(total, csv),
                    cell_text(m->found.error, csv), formatted("%.0f", m->failed), s->layout);
        }
    }
}

static void print_failures(FILE *to, const side *s) {
    if (!s->failures) return;
    fprintf(to, "%s: %s\n", label_of(s), s->failures);
    for (int status = BIRK_STATUS_FIRST_FAILURE; birk_status_name(status); status++)
        if (s->causes >> status & 1 && !strstr(s->failures, birk_status_advice(status)))
            fprintf(to, "%s: others ended as %s; %s\n", label_of(s), birk_status_name(status),
                    birk_status_advice(status));
}

void print_conclusions(FILE *to, const comparison *c) {
    const workload *w = c->workload;
    const curve *cpu = &c->sides[0].times;
    curve gpus[MOST_SIDES];
    const int count = comparison_gpus(c, gpus);
    for (int k = 0; k < c->count; k++) print_failures(to, &c->sides[k]);
    const double from = count ? break_even(cpu, gpus, count, false) : NAN;
    fprintf(to, "break-even: %s\n",
            !count        ? "not measured"
            : isinf(from) ? "the CPU is ahead in the largest batches"
                          : formatted("about %.0f systems, once the GPU has started, which takes "
                                      "%.2g s",
                                      from, gpus[0].start_seconds));
    print_verdict(to, w->own.name ? "a sweep" : "this sweep",
                  w->own.name ? cpu->sizes[cpu->count - 1] : (double)w->count, cpu, gpus, count,
                  c->count > 1 ? "the device is a stand-in, not a GPU, and is never timed"
                               : "there is no GPU that birk can use");
}

void draw_rates(const comparison *c, const char *path) {
    birk_plot *plot = NULL;
    double *rates = allocate(c->size_count, sizeof *rates);
    require(birk_plot_create(birk_model_path(c->workload->model), PLOT_MARK, "systems a second",
                             BIRK_LOG_X | BIRK_LOG_Y, &plot));
    for (const side *s = c->sides; s < c->sides + c->count && !s->simulated; s++) {
        for (size_t k = 0; k < s->times.count; k++) rates[k] = c->sizes[k] / s->seconds[k];
        require(birk_plot_add(
            plot, formatted("%s: %s", label_of(s), birk_solver_info(s->solver, "hardware")),
            BIRK_MARKED_LINE, c->sizes, rates, s->times.count));
    }
    require(birk_plot_save(plot, path));
    birk_plot_free(plot);
}
