/* --records, against closed forms and against the same schedules written as events. */
#include "support.h"

static const char ONE[] = "par k=0.3,F_a=1,ALAG_a=0\na'=-k*a\n";
#define HEADING "ID,TIME,EVID,AMT,CMT,RATE,II,ADDL,MDV,k\n"

static csv follow(const char *backend, const char *model, const char *records,
                  const char *options) {
    return sweep(
        backend, model,
        format("--records %s --rtol 1e-9 --atol 1e-12 %s", write_file("r.csv", records), options));
}

/* What a dose at `from` has left at t in a compartment that empties at the rate k. */
static double left(double k, double t, double from, double amount, double rate) {
    if (t < from) return 0;
    if (rate == 0) return amount * exp(-k * (t - from));
    const double length = fmin(t - from, amount / rate);
    return rate / k * -expm1(-k * length) * exp(-k * (t - from - length));
}

static void expect_column(csv rows, const char *name, const double *wanted, int count) {
    cr_assert_eq(rows.rows.count, count);
    for (int k = 0; k < count; k++)
        cr_expect(fabs(csv_number(rows, k, name) - wanted[k]) <= 1e-8 * (1 + fabs(wanted[k])),
                  "row %d: %s, not %.17g", k, csv_text(rows, k, name), wanted[k]);
}

static const char EVERY_KIND[] = HEADING
    "1,2,0,.,.,.,.,.,0,.\n1,2,1,10,1,.,.,.,1,.\n1,2,0,.,.,.,.,.,0,.\n1,5,0,NA,,,,,0,\n"
    "2,0,1,10,a,4,2,2,1,0.5\n2,1,0,.,.,.,.,.,.,.\n2,4.2,0,.,.,.,.,.,.,.\n2,9,0,.,.,.,.,.,.,.\n"
    "3,0,1,10,.,.,3,5,1,.\n3,3,0,.,.,.,.,.,.,.\n3,4,2,.,.,.,.,.,.,1\n3,5,0,.,.,.,.,.,.,.\n"
    "4,0,1,10,.,1,1,9,1,.\n4,2,3,.,.,.,.,.,.,.\n4,4,0,.,.,.,.,.,.,.\n4,0,4,7,.,.,.,.,.,.\n4,1,0,.,."
    ",.,.,.,.,.\n"
    "5,0,1,10,.,.,.,.,1,.\n";

static double infused(double t) {
    return left(0.5, t, 0, 10, 4) + left(0.5, t, 2, 10, 4) + left(0.5, t, 4, 10, 4);
}

/* A further dose at an observation's time comes after it. */
EVERY_BACKEND_ALWAYS(records, of_every_kind_match_one_compartment) {
    const double wanted[] = {0,
                             10,
                             left(0.3, 5, 2, 10, 0),
                             infused(1),
                             infused(4.2),
                             infused(9),
                             left(0.3, 3, 0, 10, 0),
                             (left(0.3, 4, 0, 10, 0) + left(0.3, 4, 3, 10, 0)) * exp(-1),
                             0,
                             left(0.3, 1, 0, 7, 0)};
    const csv rows = follow(backend, ONE, EVERY_KIND, "");
    expect_column(rows, "a", wanted, COUNT(wanted));
    expect_column(rows, "ID", (double[]){1, 1, 1, 2, 2, 2, 3, 3, 4, 4}, COUNT(wanted));
    expect_column(rows, "t", (double[]){2, 2, 5, 1, 4.2, 9, 3, 5, 4, 1}, COUNT(wanted));
}

/* The central amount is a weighted sum of two single compartments. */
static double central(double t, double from, double amount, double rate) {
    const double k10 = 0.4, k12 = 0.3, k21 = 0.1, sum = k10 + k12 + k21,
                 root = sqrt(sum * sum - 4 * k10 * k21);
    const double fast = (sum + root) / 2, slow = (sum - root) / 2;
    return ((fast - k21) * left(fast, t, from, amount, rate) +
            (k21 - slow) * left(slow, t, from, amount, rate)) /
           root;
}

EVERY_BACKEND(records, follow_a_swept_lag_in_two_compartments) {
    const csv rows =
        follow(backend, "par lag=0\nALAG_c=2*lag\nF_c=0.5\nc'=-0.7*c+0.1*p\np'=0.3*c-0.1*p",
               "ID,TIME,EVID,AMT,RATE,II,ADDL\n1,0,1,8,0,4,1\n1,1,1,6,1.5,0,0\n1,2,0,0,0,0,0\n1,7,"
               "0,0,0,0,0\n"
               "1,8,4,2,0,0,0\n1,12,0,0,0,0,0\n",
               "--vary lag=0,0.25,1.25");
    double wanted[9];
    for (int k = 0; k < COUNT(wanted); k++) {
        const double lag = (double[]){0, 0.5, 2.5}[k / 3], t = k % 3 ? 7 : 2;
        wanted[k] = k % 3 == 2 ? central(12, 8 + lag, 1, 0)
                               : central(t, lag, 4, 0) + central(t, 4 + lag, 4, 0) +
                                     central(t, 1 + lag, 3, 1.5);
    }
    expect_column(rows, "c", wanted, COUNT(wanted));
}

Test(records, match_the_same_schedule_as_events) {
    static const char MODEL[] = "par vm=2,r=0\ng'=-1.5*g\nc'=1.5*g-vm*c/(1+c)+r\n";
    for (int trial = 0; trial < 40; trial++) {
        text records = text_create(memory()), events = text_create(memory()),
             times = text_create(memory());
        text_add(&records, "ID TIME AMT CMT RATE vm MDV\n1 0 . . . 2 1\n");
        double t = 0;
        for (int k = 0; k < 12; k++) {
            const int kind = k == 11 ? 0 : random_below(4), amount = 1 + random_below(9);
            t += (1 + random_below(20)) / 8.0;
            text_printf(&records,
                        kind == 0   ? "1 %g . . . . 0\n"
                        : kind == 1 ? "1 %g %d g . . 1\n"
                        : kind == 2 ? "1 %g %d 2 3 . 1\n"
                                    : "1 %g . . . %d 1\n",
                        t, amount);
            if (kind == 0) text_printf(&times, "%s%g", times.length ? "," : "", t);
            if (kind == 1) text_printf(&events, "global 1 t-%g {g=g+%d}\n", t, amount);
            if (kind == 2)
                text_printf(&events, "global 1 t-%g {r=r+3}\nglobal 1 t-%g-%d/3 {r=r-3}\n", t, t,
                            amount);
            if (kind == 3) text_printf(&events, "global 1 t-%g {vm=%d}\n", t, amount);
        }
        const char *options = "--columns 'c,integral(c),max(c)'";
        const csv got = follow("portable", MODEL, records.data, options),
                  wanted = sweep("portable", format("%s%s", MODEL, events.data),
                                 format("--t1 %g --at %s --rtol 1e-9 %s", t, times.data, options));
        cr_assert_eq(got.rows.count, wanted.rows.count);
        for (int k = 0; k < 3 * got.rows.count; k++) {
            const char *name = (const char *[]){"c", "integral(c)", "max(c)"}[k % 3];
            NEAR(csv_number(got, k / 3, name), csv_number(wanted, k / 3, name),
                 1e-6 * (1 + csv_number(wanted, k / 3, name)));
        }
    }
}

#define DOSED "ID,TIME,AMT\n1,0,4\n1,1,0\n1,2,4\n1,2,0\n1,3,0\n"

EVERY_BACKEND(records, go_with_constraints_stops_and_fixed_steps) {
    const double after = 4 * exp(-2) + 4;
    const csv settled = follow(backend, "a'=-a\n0=b^3+b-a^3-a\nsolv b=1", DOSED,
                               "--columns 'b,integral(b)' --verify");
    expect_column(settled, "b", (double[]){4 * exp(-1), after, after * exp(-1)}, 3);
    NEAR(csv_number(settled, 0, "integral(b)"), 8 - after * exp(-1), 1e-7);
    cr_expect_lt(csv_number(settled, 2, "error_estimate"), 10);
    expect_column(follow(backend, "a'=-a", DOSED, "--steps 100"), "a",
                  (double[]){4 * exp(-1), after, after * exp(-1)}, 3);
    const csv stopped = follow(backend, "a'=-a", DOSED, "--stop 'a>4.2'");
    NEAR(csv_number(stopped, 1, "a"), after, 1e-8);
    cr_expect(isnan(csv_number(stopped, 2, "a")) && csv_number(stopped, 2, "t_end") == 2);
}

/* The second occasion of the first subject is the second subject. */
EVERY_BACKEND(records, start_afresh_at_a_reset) {
    static const char *const MODELS[] = {
        "par k=1\ns'=-k*s\nglobal -1 s-5 {s=s+50}",
        "par k=1\ns'=-k*s\nglobal 0 t {s=2*s+1}\nglobal 0 s {k=k+1}",
        "par k=1\n!half=k/2\ninit s=3\ns'=-half*s\nglobal 1 t-1 {s=s+k}",
        "par k=1\ns'=z-k*s\n0=z^2-1-s^2/9\nsolv z=-1\nglobal 1 s-8 {z=9}"};
    for (int m = 0; m < COUNT(MODELS); m++)
        for (int dose = 1; dose < 20; dose += 6) {
            const char *occasion = format("0,4,%d,0.5\n@,0,0,.,.\n@,0.5,0,.,.\n@,3,0,.,.\n", dose);
            write_file("m.ode", MODELS[m]);
            write_file("occasion", occasion);
            succeed("(echo ID,TIME,EVID,AMT,k; echo 1,0,1,100,0.1; echo 1,8,2,.,.; "
                    "for id in 1 2; do printf $id,; sed s/@/$id/ occasion; done) > r.csv");
            const csv rows = birk("sweep m.ode --records r.csv --backend %s", backend);
            cr_assert_eq(rows.rows.count, 6);
            for (int k = 0; k < 3; k++)
                NEAR(csv_number(rows, k, "s"), csv_number(rows, k + 3, "s"), 1e-4);
        }
}

Test(records, give_common_times_or_the_end) {
    expect_column(follow("portable", "a'=-a", DOSED, "--at -1,2,4"), "a",
                  (double[]){0, 4 * exp(-2) + 4, 4 * exp(-4) + 4 * exp(-2)}, 3);
    expect_column(follow("portable", "a'=-a", "ID,TIME,AMT\n1,0,4\n2,1,4\n", "--t1 2"), "a",
                  (double[]){4 * exp(-2), 4 * exp(-1)}, 2);
}

Test(records, serve_the_other_formats) {
    write_file("r.csv", "ID,TIME,EVID,r1\n1,0,2,1\n1,1e-3,0,0\n1,0,3,1\n1,1e-3,0,.\n");
    const csv burnt =
        birk("sweep $EXAMPLES/hydrogen.yaml --records r.csv --set T=1200 --columns T");
    const double plain =
        csv_number(birk("sweep $EXAMPLES/hydrogen.yaml --set T=1200 --t1 1e-3"), 0, "T");
    NEAR(csv_number(burnt, 0, "T"), plain, 1e-2);
    NEAR(csv_number(burnt, 1, "T"), plain, 1e-2);
    write_file("r.csv",
               "ID,TIME,AMT,CMT,k1\n1,0,0,drug,0\n1,0.5,0,.,.\n1,0.5,3,drug,.\n1,1,.,.,.\n");
    const csv dosed = birk("sweep $EXAMPLES/dosing.xml --records r.csv --columns drug,k1");
    cr_expect(csv_number(dosed, 0, "k1") == 0 &&
              csv_number(dosed, 2, "drug") != csv_number(dosed, 1, "drug"));
    expect_refusal(2, "a reactor is closed",
                   "printf 'ID,TIME,AMT\\n1,0,1' | birk sweep $EXAMPLES/hydrogen.yaml --records -");
}

Test(records, are_refused_with_their_row) {
    static const char *const CASES[][2] = {
        {"ID,TIME,AMT,SS\n1,0,1,0\n1,1,1,1", "row 3: a steady-state dose needs an interval"},
        {"ID,TIME,AMT,RATE\n1,0,1,-2", "row 2: RATE -2 leaves the duration to the model"},
        {"ID,TIME,AMT,TINF\n1,0,1,2", "row 2: a duration"},
        {"ID,TIME\n1,2\n1,1", "row 3: TIME 1 comes after 2"},
        {"ID,TIME\n1,0\n2,0\n1,1", "row 4: ID 1 has records further up"},
        {"ID,TIME\n1,.", "row 2: TIME is missing"},
        {"ID,TIME\n1,12:30", "row 2, column 2 (TIME)"},
        {"ID,TIME,AMT,CMT\n1,0,1,2", "row 2: CMT 2 is none"},
        {"ID,TIME,EVID,AMT\n1,0,0,5", "row 2: EVID 0 is no dose"},
        {"ID,TIME,EVID\n1,0,1", "row 2: a dose needs an AMT"},
        {"ID,TIME,EVID\n1,0,7", "row 2: EVID 7"},
        {"ID,TIME,AMT,ADDL\n1,0,1,3", "row 2: ADDL needs an interval"},
        {"ID,TIME,AMT,II,ADDL\n1,0,1,1,1e15", "row 2: ID 1 passes the limit"},
        {"ID,TIME,time\n1,0,0", "repeats column 2"},
        {"ID,AMT\n1,0", "need a column TIME"},
    };
    write_file("m.ode", ONE);
    for (int k = 0; k < COUNT(CASES); k++) {
        write_file("r.csv", CASES[k][0]);
        expect_refusal(2, CASES[k][1], "birk sweep m.ode --records r.csv");
    }
    write_file("r.csv", DOSED);
    expect_refusal(3, "ID=1, F_a=-1, not finite",
                   "birk sweep m.ode --records r.csv --vary F_a=1,-1");
    write_file("m.ode", "a'=-a\nF_a=1/(1+a)");
    expect_refusal(2, "may depend only on parameters", "birk sweep m.ode --records r.csv");
}

Test(records, go_into_memory) {
    birk_model *model = NULL;
    birk_options *options = NULL;
    birk_sweep *study = NULL;
    size_t rows = 0, columns = 0;
    double cells[6][10];
    OK(birk_model_parse(ONE, "one", &model));
    OK(birk_options_create(&options));
    OK(birk_options_set(options, "records", write_file("r.csv", EVERY_KIND)));
    OK(birk_sweep_create(model, options, &study));
    OK(birk_sweep_layout(study, &rows, &columns));
    cr_assert(rows == COUNT(*cells) && columns == COUNT(cells));
    OK(birk_sweep_collect(study,
                          (void *[]){cells[0], cells[1], cells[2], cells[3], cells[4], cells[5]}));
    NEAR(cells[3][4], infused(4.2), 1e-5);
    birk_sweep_free(study);
    birk_options_free(options);
    birk_model_free(model);
}

EVERY_BACKEND(records, can_be_output_times_bound_for_each_system) {
    const double at[] = {0.5, 1, 0.25, NAN};
    double y[4];
    birk_model *model = NULL;
    birk_options *options = NULL;
    birk_solver *solver = NULL;
    OK(birk_model_open("kaps", &model));
    OK(birk_options_create(&options));
    OK(birk_options_set(options, "at", "0,1"));
    OK(birk_options_set(options, "backend", backend));
    OK(birk_solver_create(model, options, &solver));
    OK(birk_solver_bind_times(solver, at));
    OK(birk_solver_bind_output(solver, "y2", y, sizeof *y));
    OK(birk_solver_run(solver, 2));
    for (int k = 0; k < 3; k++) NEAR(y[k], exp(-at[k]), 1e-6);
    cr_expect(isnan(y[3]));
    birk_solver_free(solver);
    birk_options_free(options);
    birk_model_free(model);
}
