/* The C library, as a program that embeds it would use it. */
#include <locale.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support.h"

enum { SYSTEMS = 100 };

typedef struct {
    double k, y, t1, h;
    int64_t status;
} parcel;

static birk_solver *solver_for(const birk_model *model, const char *settings) {
    birk_options *options = NULL;
    birk_solver *solver = NULL;
    string_list words = split(memory(), settings, ' ');
    OK(birk_options_create(&options));
    for (int k = 0; k + 1 < words.count; k += 2)
        OK(birk_options_set(options, words.items[k], words.items[k + 1]));
    OK(birk_solver_create(model, options, &solver));
    birk_options_free(options);
    return solver;
}

static birk_model *decay(void) {
    birk_model *model = NULL;
    OK(birk_model_parse("par k=1\ny'=-k*y^2\ninit y=1.5", "decay", &model));
    return model;
}

static void bind_parcels(birk_solver *solver, parcel *all) {
    for (int k = 0; k < SYSTEMS; k++) all[k] = (parcel){1 + k, 2, 0.01 * (1 + k % 3), 0, -1};
    OK(birk_solver_bind_input(solver, "k", &all->k, sizeof *all));
    OK(birk_solver_bind_input(solver, "y(0)", &all->y, sizeof *all));
    OK(birk_solver_bind_input(solver, "t1", &all->t1, sizeof *all));
    OK(birk_solver_bind_input(solver, "first_step", &all->h, sizeof *all));
    OK(birk_solver_bind_output(solver, "y", &all->y, sizeof *all));
    OK(birk_solver_bind_output(solver, "next_step", &all->h, sizeof *all));
    OK(birk_solver_bind_count(solver, "status", &all->status, sizeof *all));
}

static bool have_decayed(const parcel *all, int calls) {
    bool good = true;
    for (const parcel *p = all; p < all + SYSTEMS; p++)
        good &= p->status == BIRK_STATUS_OK && p->h > 0 &&
                fabs(p->y * (0.5 + p->k * p->t1 * calls) - 1) < 1e-6;
    return good;
}

EVERY_BACKEND_ALWAYS(api, runs_in_place_again_and_again) {
    parcel all[SYSTEMS];
    birk_model *model = decay();
    birk_solver *solver = solver_for(model, format("backend %s", backend));
    bind_parcels(solver, all);
    for (int call = 0; call < 20; call++) OK(birk_solver_run(solver, SYSTEMS));
    cr_expect(have_decayed(all, 20));
    OK(birk_solver_bind_input(solver, "y", NULL, 0));
    OK(birk_solver_bind_input(solver, "t1", NULL, 0));
    OK(birk_solver_run(solver, 1));
    NEAR(all[0].y, 1 / (1 / 1.5 + 20), 1e-7);
    cr_expect_eq(birk_solver_bind_input(solver, "kk", &all->k, 0), BIRK_ERROR_INPUT);
    cr_expect_eq(birk_solver_bind_output(solver, "status", &all->y, 8), BIRK_ERROR_INPUT);
    birk_solver_free(solver);
    birk_model_free(model);
}

EVERY_BACKEND(api, keeps_inputs_under_outputs_for_a_retry) {
    birk_model *model = NULL;
    double a[] = {0.5, 1}, x[] = {1, 2};
    OK(birk_model_parse("par a=1\nx'=a*x+2*y\ny'=-3*x+a*y\ninit x=1,y=1", "pivot", &model));
    birk_solver *solver =
        solver_for(model, format("backend %s t1 1 steps 1 method implicit-euler", backend));
    OK(birk_solver_bind_input(solver, "a", a, sizeof *a));
    OK(birk_solver_bind_input(solver, "y", x, sizeof *x));
    OK(birk_solver_bind_output(solver, "x", x, sizeof *x));
    OK(birk_solver_run(solver, 2));
    cr_expect_eq(birk_solver_figure(solver, "retried"), 1);
    NEAR(x[0], 0.4, 1e-15);
    NEAR(x[1], 2.0 / 3, 1e-15);
    birk_solver_free(solver);
    birk_model_free(model);
}

static int cancel(void *calls, int64_t done, int64_t total) {
    return ++*(int *)calls > 1 && done <= total;
}

EVERY_BACKEND(api, can_be_cancelled_and_used_again) {
    birk_model *model = NULL;
    double t1 = 1e9, x = 0;
    int calls = 0;
    OK(birk_model_parse("x'=v\nv'=-x\ninit v=1", "endless", &model));
    birk_solver *solver = solver_for(model, format("backend %s max-steps 1e15", backend));
    OK(birk_solver_bind_input(solver, "t1", &t1, 0));
    birk_solver_on_progress(solver, cancel, &calls);
    cr_expect_eq(birk_solver_run(solver, 20), BIRK_CANCELLED);
    t1 = 1;
    birk_solver_on_progress(solver, NULL, NULL);
    OK(birk_solver_bind_output(solver, "x", &x, sizeof x));
    OK(birk_solver_run(solver, 1));
    NEAR(x, sin(1), 1e-6);
    birk_solver_free(solver);
    birk_model_free(model);
}

static int kaps(void *user, double t, const double *y, const double *p, double *f) {
    (void)user, (void)t;
    f[0] = -(p[0] + 2) * y[0] + p[0] * y[1] * y[1];
    f[1] = y[0] - y[1] - y[1] * y[1];
    return 0;
}

static int kaps_jacobian(void *calls, double t, const double *y, const double *p, double *j) {
    (void)t;
    memcpy(j, (double[]){-(p[0] + 2), 2 * p[0] * y[1], 1, -1 - 2 * y[1]}, 4 * sizeof *j);
    ++*(int *)calls;
    return 0;
}

Test(api, takes_c_functions_with_or_without_a_jacobian) {
    for (int with = 0; with < 2; with++) {
        birk_model *model = NULL;
        int calls = 0;
        int64_t steps = 0;
        double y = 0;
        OK(birk_model_from_functions(2, 1, kaps, with ? kaps_jacobian : NULL, &calls, &model));
        birk_solver *solver = solver_for(model, "set p0=1e6 set y0=1 set y1=1");
        OK(birk_solver_bind_output(solver, "y1", &y, sizeof y));
        OK(birk_solver_bind_count(solver, "steps", &steps, sizeof steps));
        OK(birk_solver_run(solver, 1));
        NEAR(y, exp(-1), 1e-7);
        cr_expect(steps < 20 && (calls > 0) == with);
        birk_solver_free(solver);
        birk_model_free(model);
    }
}

Test(api, lets_threads_share_a_model_or_a_sweep) {
    cr_expect_eq(shell("'" SOURCE_FOLDER "/tests/races/run' '" BUILD_FOLDER "'").status, 0);
}

Test(api, ignores_the_locale) {
    shell("localedef -i de_DE -f UTF-8 $PWD/de_DE.UTF-8");
    setenv("LOCPATH", ".", 1);
    if (!setlocale(LC_NUMERIC, "de_DE.UTF-8"))
        cr_skip_test("a German locale could not be made; the locales package has it");
    birk_model *model = decay();
    char *description = NULL;
    birk_solver_free(solver_for(model, "backend cpu rtol 0.0025"));
    OK(birk_model_describe(model, &description));
    HAS(description, "y=1.5");
    cr_expect_eq(birk_values_parse("lin:0:1:0.5", NULL, 0, &(size_t){0}), BIRK_ERROR_INPUT);
    birk_text_free(description);
    birk_model_free(model);
    setlocale(LC_NUMERIC, "C");
}

Test(api, exports_only_its_own_names_and_never_prints_or_exits) {
    const char *names =
        shell("cd " BUILD_FOLDER "; (nm -D --defined-only libbirk.so; nm -g --defined-only "
              "libbirk.a) | awk 'NF == 3 { print substr($3, 1, 5) }' | sort -u")
            .out;
    cr_expect_str_eq(names, "birk_\n");
    cr_expect_str_eq(shell("nm -D -u " BUILD_FOLDER "/libbirk.so | grep -wE "
                           "'exit|printf|puts|stdout|signal|sigaction|setlocale|system|popen'")
                         .out,
                     "");
}
