/* --steady and --equilibrate, against closed forms. */
#include "support.h"

static const double RTOLS[] = {1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-10};
#define EACH_RTOL(rtol) \
    for (const double *each = RTOLS, *rtol = each; rtol < each + COUNT(RTOLS); rtol++)

/* Within 100 tolerances. */
#define CLOSE(rows, row, column, wanted, rtol) \
    NEAR(csv_number(rows, row, column), wanted, 100 * ((rtol)*fabs((double)(wanted)) + 1e-10))

static csv steady(const char *backend, const char *model, double rtol, const char *options) {
    return sweep_may_fail(backend, model, format("--steady --rtol %g %s", rtol, options));
}

static void expect_statuses(csv rows, const char *status) {
    for (int row = 0; row < rows.rows.count; row++)
        cr_expect_str_eq(csv_text(rows, row, "status"), status, "row %d is %s", row,
                         csv_text(rows, row, "status"));
}

/* Binding, with two conserved totals and a constraint, beside a slow state that follows it. */
#define BINDING                                                                                \
    "par k=1,kd=0.5,slow=1\ninit a=2,b=1\nr=k*(a*b-kd*c)\na'=-r\nb'=-r\nc'=r\nz'=slow*(w-z)\n" \
    "0=w^3-c^3-1\nsolv w=1\n"

EVERY_BACKEND_ALWAYS(steady, has_the_closed_form_and_its_sensitivities) {
    EACH_RTOL(rtol) {
        if (!is_portable(backend) && *rtol != 1e-6) continue;
        const csv rows =
            steady(backend, BINDING, *rtol,
                   "--vary k=1e-2,1,1e2 --vary kd=0.1,5 --vary slow=1e-3,1 --sensitivity kd,a");
        expect_statuses(rows, "ok");
        for (int row = 0; row < rows.rows.count; row++) {
            const double sum = 3 + csv_number(rows, row, "kd"), root = sqrt(sum * sum - 8),
                         c = (sum - root) / 2, w = cbrt(1 + c * c * c);
            CLOSE(rows, row, "c", c, *rtol);
            CLOSE(rows, row, "z", w, *rtol);
            CLOSE(rows, row, "d(c)/d(kd)", -c / root, *rtol);
            CLOSE(rows, row, "d(z)/d(a(0))", (1 - c) / root * c * c / (w * w), *rtol);
        }
    }
}

Test(steady, is_found_at_any_time_scale_in_few_more_steps) {
    const char *model = "par k=1\nx'=k*(1-x)\ny'=k*(x-y^2)/100\n@ total=1";
    EACH_RTOL(rtol) {
        const csv rows = steady("portable", model, *rtol, "--vary k=log:1e-12:1e12:9");
        const csv guessed =
            sweep("portable", model, format("--rtol %g --t1 %g", *rtol, -50 * log(*rtol)));
        expect_statuses(rows, "ok");
        for (int row = 0; row < rows.rows.count; row++) CLOSE(rows, row, "y", 1, *rtol / 100);
        cr_expect_leq(csv_number(rows, 4, "steps"), 2 * csv_number(guessed, 0, "steps"));
    }
    const csv creeping =
        steady("portable", "par k=1\na'=-k*a^2\nb'=k*a^2\ninit a=1", 1e-6, "--sensitivity a,k");
    expect_statuses(creeping, "ok");
    CLOSE(creeping, 0, "b", 1, 1e-8);
    CLOSE(creeping, 0, "d(b)/d(a(0))", 1, 1e-8);
}

Test(steady, waits_for_the_sensitivity_of_a_state_at_rest) {
    const csv rows = steady("portable", "par p=1,k=1\nx'=p-x\ny'=k*(p-y)\ninit y=1", 1e-6,
                            "--vary k=log:1e-14:1:8 --sensitivity p");
    expect_statuses(rows, "ok");
    for (int row = 0; row < rows.rows.count; row++) CLOSE(rows, row, "d(y)/d(p)", 1, 1e-6);
}

Test(steady, is_not_an_oscillator_or_a_drift) {
    static const char *const RUNS[][2] = {
        {"x'=v\nv'=1-x", "--vary x=0,0.9"},
        {"x'=x*(1-y)\ny'=y*(x-1)\ninit y=1", "--vary x=0.2"},
        {"par mu=1\nx'=v\nv'=mu*(1-x^2)*v-x\ninit x=1e-9", "--vary mu=log:0.1:1000:9"},
        {"x'=1-x\nglobal 1 x-0.9 {x=0}", ""},
        {"x'=sin(t)-x", ""},
        {"x'=heav(sin(t/4)-0.99)-x", ""},
        {"x'=1-x+heav(-cos(t/229)-0.99)", ""},
        {"x'=heav(1-mod(t,1e5))-x", ""},
        {"par d=1\nx'=1-x\ny'=d\ninit y=1", "--vary d=log:1e-20:1:11 --vary y=0,1"},
        {"x'=1/(1+t)", ""}};
    for (int k = 0; k < COUNT(RUNS); k++) EACH_RTOL(rtol)
    expect_statuses(
        steady("portable", RUNS[k][0], *rtol, format("%s --max-steps 10000", RUNS[k][1])),
        "not_steady");
    /* The method may damp a lasting oscillation of fewer than 100 tolerances. */
    for (int digits = 3; digits <= 6; digits++)
        expect_statuses(steady("portable", RUNS[1][0], pow(10, -digits),
                               format("--set x=%.15g", 1 - 200 * pow(10, -digits))),
                        "not_steady");
}

EVERY_BACKEND(steady, gives_up_within_the_stated_work) {
    const char *model = "par c=0\nx'=v\nv'=-x-c*v\ninit x=1\n@ total=1";
    const csv rows = steady(backend, model, 1e-6, "--vary c=0,1 --stats");
    cr_expect(same(csv_text(rows, 0, "status"), "not_steady") &&
              same(csv_text(rows, 1, "status"), "ok"));
    NEAR(csv_number(rows, 0, "steps") + csv_number(rows, 0, "rejected"), 50000, 0);
    const csv limited = steady(backend, model, 1e-6, "--set c=1 --vary t1=5,1e6 --stats");
    cr_expect(same(csv_text(limited, 0, "status"), "not_steady") &&
              same(csv_text(limited, 1, "status"), "ok"));
    NEAR(csv_number(limited, 0, "t"), 5, 0);
}

Test(steady, is_not_beside_an_unstable_equilibrium) {
    EACH_RTOL(rtol) {
        csv rows = steady("portable", "par k=1\ny'=y*(1-y)\nz'=k*(1-z)", *rtol,
                          "--vary y=log:1e-40:1e-4:7 --vary k=1,1e6");
        for (int row = 0; row < rows.rows.count; row++) CLOSE(rows, row, "y", 1, *rtol / 100);
        rows = steady("portable", "x'=4/(1+y^2)-x\ny'=4/(1+x^2)-y\ninit x=0.5", *rtol,
                      "--vary y=0.49,0.499999,0.4999999999,0.499999999999");
        for (int row = 0; row < rows.rows.count; row++)
            CLOSE(rows, row, "x", 2 + sqrt(3), *rtol / 100);
    }
}

EVERY_BACKEND(steady, waits_for_what_the_time_will_do) {
    static const char *const MODELS[] = {"y'=1+heav(t-a)-y", "y'=1.5+tanh((t-a)/w)/2-y",
                                         "y'=1+q-y\nq'=exp(-((t-a)/w)^2)/(w*sqrt(pi))",
                                         "par p=1\ny'=p-y\nglobal 1 t-a {p=2}",
                                         "y'=1+q-y\nq'=heav((t-a)*(1.5*a-t))*2/a"};
    for (int k = 0; k < COUNT(MODELS); k++) {
        const csv rows = steady(backend, format("par a=1\nw=1+a/1e4\n%s", MODELS[k]), 1e-6,
                                "--vary a=log:10:1e12:12");
        expect_statuses(rows, "ok");
        for (int row = 0; row < rows.rows.count; row++) CLOSE(rows, row, "y", 2, 1e-6);
    }
}

Test(steady, serves_every_format_and_verify) {
    static const char *const RUNS[] = {
        "$EXAMPLES/hydrogen.yaml --vary T=1000,1500 --columns T,X_OH",
        "$EXAMPLES/rober_dae.ode --columns y3"};
    for (int k = 0; k < COUNT(RUNS); k++) {
        const csv rows = birk("sweep %s --steady --verify --backend portable", RUNS[k]),
                  late = birk("sweep %s --t1 %g --backend portable", RUNS[k], k ? 1e13 : 10);
        for (int row = 0; row < rows.rows.count; row++) {
            CLOSE(rows, row, k ? "y3" : "X_OH", csv_number(late, row, k ? "y3" : "X_OH"), 1e-6);
            cr_expect_lt(csv_number(rows, row, "error_estimate"), 100);
        }
    }
}

/* From x = u0 / k and y = x, after which u has its own value. */
#define RELAY "par u=3,k=2\nx'=u-k*x\ny'=x-y\n"

EVERY_BACKEND_ALWAYS(equilibrate, starts_from_the_steady_state_with_its_sensitivities) {
    const csv rows = sweep(backend, RELAY,
                           "--equilibrate u=1 --vary k=0.01,2,50 --t0 5 --t1 6 --at 5,6 "
                           "--sensitivity u,k --columns x,y");
    for (int row = 0; row < rows.rows.count; row++) {
        const double k = csv_number(rows, row, "k"), t = csv_number(rows, row, "t") - 5,
                     left = exp(-k * t);
        CLOSE(rows, row, "x", (3 - 2 * left) / k, 1e-6);
        CLOSE(rows, row, "d(x)/d(u)", (1 - left) / k, 1e-6);
        CLOSE(rows, row, "d(x)/d(k)", 2 * t * left / k - (3 - 2 * left) / (k * k), 1e-6);
    }
}

Test(equilibrate, leaves_given_starts_stops_summaries_and_records_to_the_run) {
    csv rows =
        sweep("portable", RELAY, "--equilibrate '' --vary x=0,7 --t1 1 --at 0 --sensitivity x");
    CLOSE(rows, 1, "x", 7, 1e-12);
    CLOSE(rows, 1, "y", 1.5, 1e-8);
    CLOSE(rows, 1, "d(x)/d(x(0))", 1, 1e-12);
    CLOSE(rows, 1, "d(y)/d(x(0))", 0, 1e-6);
    rows = sweep(
        "portable", RELAY,
        "--equilibrate u=8 --t1 9 --stop 'x < 2' --columns 'max(x),min(x),integral(1),count(x>3)'");
    CLOSE(rows, 0, "t", log(5) / 2, 1e-6);
    CLOSE(rows, 0, "integral(1)", log(5) / 2, 1e-6);
    CLOSE(rows, 0, "max(x)", 4, 1e-6);
    CLOSE(rows, 0, "min(x)", 2, 1e-6);
    write_file("r.csv", "ID,TIME,EVID,AMT,CMT,u\n1,0,1,1,x,2\n1,1,0,.,.,.\n2,3,0,.,.,4\n");
    rows = sweep("portable", RELAY, "--equilibrate '' --records r.csv");
    CLOSE(rows, 0, "x", 1 + exp(-2), 1e-6);
    CLOSE(rows, 1, "x", 2, 1e-6);
    CLOSE(sweep("portable", RELAY, "--equilibrate u=8 --steady"), 0, "y", 1.5, 1e-6);
}

Test(equilibrate, fails_with_all_its_rows) {
    write_file("r.csv", "ID,TIME,EVID,AMT,CMT\n1,1,0,.,.\n1,2,0,.,.\n");
    for (int k = 0; k < 2; k++) {
        const csv rows = sweep_may_fail(
            "portable", RELAY, format("--equilibrate k=0 %s", k ? "--records r.csv" : "--at 1,2"));
        cr_assert_eq(rows.rows.count, 2);
        expect_statuses(rows, "not_steady");
        cr_expect(csv_number(rows, 1, "t") == 2 && isnan(csv_number(rows, 1, "x")));
    }
}

/* In the first run x dies out, and so has nothing to grow from in the second. */
Test(equilibrate, grows_nothing_from_what_has_decayed) {
    const csv rows =
        sweep_may_fail("portable", "par r=1\nx'=r*x-x^2\ninit x=1", "--equilibrate r=-1 --t1 2000");
    cr_expect(!same(csv_text(rows, 0, "status"), "ok") || csv_number(rows, 0, "x") < 1e-8);
}

Test(steady, gives_the_same_bytes_however_it_is_divided) {
    static const char *const WAYS[] = {"--threads 1", "--chunk 1", "--chunk 5 --threads 3"};
    write_file("m.ode", BINDING);
    const char *run = "birk sweep m.ode --equilibrate kd=9 --steady --vary k=log:0.01:100:13 "
                      "--sensitivity kd,k,a,b --stats --backend portable";
    for (int k = 0; k < COUNT(WAYS); k++) expect_same_output(run, format("%s %s", run, WAYS[k]));
    expect_same_output(format("%s | tail -n 1", run), format("%s --shard 12/13 | tail -n 1", run));
}

COMPILING(steady, works_in_every_layout) {
    static const char *const WAYS[] = {"--layout lanes", "--layout warps", "--linear cublas"};
    need_backend("cuda");
    for (int k = 0; k < COUNT(WAYS); k++) {
        const csv rows = sweep("cuda", BINDING "par p=0\nq'=p+heav(t-1e4)-q",
                               format("--equilibrate kd=9 --steady --vary k=1,50 %s", WAYS[k]));
        CLOSE(rows, 1, "c", (3.5 - sqrt(4.25)) / 2, 1e-6);
        CLOSE(rows, 1, "q", 1, 1e-6);
    }
}

Test(steady, gives_a_dose_response_curve_in_the_steps_of_a_good_guess) {
    const char *curve =
        "sweep $EXAMPLES/cascade.ode --vary e1=log:1e-7:1e-3:60 --columns mkpp --backend portable";
    const csv late = birk("%s --t1 1e6 --rtol 1e-11", curve);
    EACH_RTOL(rtol) {
        const csv rows = birk("%s --steady --rtol %g", curve, *rtol),
                  guessed = birk("%s --t1 1200 --rtol %g --method radau-iia-%d", curve, *rtol,
                                 *rtol > 2e-5    ? 3
                                 : *rtol > 2e-10 ? 5
                                                 : 7);
        double steps = 0, guessed_steps = 0;
        for (int row = 0; row < rows.rows.count; row++) {
            CLOSE(rows, row, "mkpp", csv_number(late, row, "mkpp"), *rtol);
            steps += csv_number(rows, row, "steps");
            guessed_steps += csv_number(guessed, row, "steps");
        }
        cr_expect_leq(steps, 2 * guessed_steps);
    }
}

Test(steady, shows_the_two_branches_of_the_example) {
    const csv rows = birk("sweep $EXAMPLES/switch.ode --steady --vary s=lin:0:0.12:97 --vary x=0,3 "
                          "--plot p.svg --backend portable");
    for (int row = 0; row < rows.rows.count; row += 2) {
        const double s = csv_number(rows, row, "s"),
                     gap = csv_number(rows, row + 1, "x") - csv_number(rows, row, "x");
        cr_expect(s > 0.05 && s < 0.079    ? gap > 0.5
                  : s > 0.045 && s < 0.085 ? true
                                           : fabs(gap) < 1e-5,
                  "at %g: %g", s, gap);
    }
    HAS(read_file("p.svg"), "x(0)=3");
}

Test(steady, refuses_what_does_not_go_with_it) {
    expect_refusal(2, "does not go with --at", "birk sweep kaps --steady --at 0.5");
    expect_refusal(2, "does not go with --steps", "birk sweep kaps --equilibrate '' --steps 9");
    expect_refusal(2, "own damping", "birk sweep kaps --steady --method implicit-euler");
    expect_refusal(2, "--equilibrate", "birk sweep kaps --equilibrate nu=1");
    expect_refusal(2, "a time of the run", "birk sweep kaps --equilibrate t1=1");
    expect_refusal(2, "twice", "birk sweep kaps --equilibrate mu=1,mu=2");
}
