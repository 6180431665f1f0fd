/* Sensitivities where a formula is not smooth, or its slope overflows or cancels. */
#include "support.h"

static double slope_of(csv table, int row, const char *of, const char *by) {
    return csv_number(table, row, format("d(%s)/d(%s)", of, by));
}

static void expect_slope(const char *backend, const char *model, const char *options,
                         const char *by, double wanted) {
    const csv table = sweep(backend, model, format("%s --sensitivity '%s'", options, by));
    const double got = slope_of(table, table.rows.count - 1, "q", by);
    cr_expect(fabs(got - wanted) <= 2e-5 * fabs(wanted) + 1e-8, "%s%s: %.9g, not %.9g", model,
              options, got, wanted);
}

Test(sensitivity_edges, of_an_equilibrium_owes_nothing_to_the_rates) {
    const char *run = "sweep $EXAMPLES/hydrogen.yaml --backend portable --fuel H2 --oxidizer "
                      "O2:1,N2:3.76 --t1 1000 --columns T --sensitivity r1,r9,T --vary "
                      "T=lin:900:1000:5 --vary phi=lin:0.4:1:2";
    for (int rigid = 0; rigid < 2; rigid++) {
        const char *reactor = rigid ? "--reactor constant-volume" : "";
        const csv got = birk("%s %s", run, reactor),
                  tight = birk("%s %s --rtol 1e-10", run, reactor);
        for (int row = 0; row < got.rows.count; row++) {
            NEAR(slope_of(got, row, "T", "r1"), 0, 0.02);
            NEAR(slope_of(got, row, "T", "r9"), 0, 0.02);
            NEAR(slope_of(got, row, "T", "T(0)"), slope_of(tight, row, "T", "T(0)"), 1e-3);
        }
    }
}

Test(sensitivity_edges, follows_the_lag_of_a_weibull_absorption) {
    const char *model = "par b=0.8,a=2,L=0.5\ninit q=100\n"
                        "q'=-if(t>L)then((b/a)*((t-L)/a)^(b-1))else(0)*q\n";
    const csv got =
        sweep("portable", model,
              "--at 0.5,1.5,4.5 --sensitivity L,a --vary b=lin:0.5:2.1:9 --vary L=lin:0:1:3");
    for (int row = 0; row < got.rows.count; row++) {
        const double b = csv_number(got, row, "b"),
                     u = (csv_number(got, row, "t") - csv_number(got, row, "L")) / 2,
                     wanted = u > 0 ? 50 * b * pow(u, b - 1) * exp(-pow(u, b)) : 0;
        NEAR(slope_of(got, row, "q", "L"), wanted, 2e-5 * wanted);
        NEAR(slope_of(got, row, "q", "a"), wanted * u, 2e-5 * wanted);
    }
}

Test(sensitivity_edges, follows_the_threshold_of_a_clipped_power) {
    static const char *const RATES[] = {"max(t-L,0)^n", "(max(c-L,0)/3)^n*3^n",
                                        "(heav(t-L)*(t-L))^n", "if(c>L)then((c-L)^n)else(0)",
                                        "sqrt(max(0,t-L)^(2*n))"};
    static const double POWERS[] = {0.05, 0.2, 0.5, 0.9, 1.5};
    for (int k = 0; k < COUNT(RATES); k++)
        for (int j = 0; j < COUNT(POWERS); j++)
            expect_slope("portable", format("par L=0.7,n=%g\nc'=1\nq'=%s\n", POWERS[j], RATES[k]),
                         j % 2 ? "--at 0.7,3" : "--t1 3", "L", -pow(2.3, POWERS[j]));
    expect_slope("portable", "par L=2\ninit c=1\nc'=c\nq'=c*sqrt(max(c-L,0))\n", "--t1 2", "L",
                 -sqrt(exp(2) - 2));
    expect_slope("portable", "par L=2\nq'=sqrt(max(L-t,0))\n", "--t1 3", "L", sqrt(2));
}

Test(sensitivity_edges, follows_a_power_that_ends_or_that_an_event_starts) {
    static const double POWERS[] = {0.05, 0.2, 0.6};
    for (int j = 0; j < COUNT(POWERS); j++) {
        const double n = POWERS[j];
        const char *head = format("par L=2,n=%g\nc'=1\n", n);
        expect_slope("portable", format("%sq'=max(L-t,0)^n\n", head), "--t1 3", "L", pow(2, n));
        expect_slope("portable", format("%sq'=abs(L-c)^n\n", head), "--t1 3", "L", pow(2, n) - 1);
        expect_slope("portable",
                     format("%sinit z=9\nz'=0\nglobal 1 c-L {z=t}\nq'=max(t-z,0)^n\n", head),
                     "--t1 4", "L", -pow(2, n));
    }
}

Test(sensitivity_edges, jumps_with_an_angle) {
    expect_slope("portable", "par L=1\nq'=tanh(1/(t-L))\n", "--t1 3", "L", -tanh(0.5) - tanh(1));
    static const char *const SAWS[] = {"atan2(sin(w*t),cos(w*t))", "2*atan(tan(w*t/2))",
                                       "2*atan(sin(w*t/2)/cos(w*t/2))", "atan2(y,x)",
                                       "2*atan(1/tan((pi-w*t)/2))"};
    for (int k = 0; k < COUNT(SAWS); k++) {
        for (int end = 2; end < 12; end += 3) {
            const double angle = remainder(1.3 * end, 2 * M_PI);
            expect_slope(
                "portable", format("par w=1.3\ninit x=1\nx'=-w*y\ny'=w*x\nq'=%s\n", SAWS[k]),
                format("--t1 %d", end), "w", angle * end / 1.3 - angle * angle / (2 * 1.3 * 1.3));
        }
    }
    expect_slope("portable", "par L=1,y=0\nq'=atan2(y,L-t)\n", "--t1 3", "L", -M_PI);
    expect_slope("portable", "par L=1\nq'=atan(1/(t-L))\n", "--t1 3", "L", -atan(0.5) - M_PI / 4);
}

Test(sensitivity_edges, takes_all_kinks_from_one_side) {
    static const char *const IDENTITIES[] = {
        "max(x,0)-max(-x,0)", "max(x,0)+min(x,0)", "x*(x>0)+x*(x<0)",
        "max(x,0)-max(z,0)",  "x+abs(x)-abs(z)",   "max(min(x,0),min(x,1))+max(k,0)-max(-k,0)-k"};
    for (int k = 0; k < COUNT(IDENTITIES); k++)
        for (int sign = -1; sign < 2; sign += 2)
            expect_slope(
                "portable",
                format("par k=0\nx'=%d*k-x\nz'=%d*k-z\nq'=%s-q\n", sign, -sign, IDENTITIES[k]),
                "--t1 1", "k", sign * (1 - 2 / M_E));
    expect_slope("portable",
                 "par k=0\nx'=k-x\n0=w-max(x,0)+max(-x,0)\nsolv w=0\nq'=w-q\nz'=heav(t-0.5)\n",
                 "--t1 1", "k", 1 - 2 / M_E);
    expect_slope("portable", "par k=0\nx'=k*cos(t)\nq'=max(x,0)\n", "--t1 6", "k", 2);
    expect_slope("portable", "par k=0\nx'=k\naux q=max(x,0)-max(-x,0)\n", "--t1 2", "k", 2);
}

Test(sensitivity_edges, is_flat_where_a_sigmoid_overflows) {
    static const char *const STEPS[] = {"1/(1+exp(-k*(t-a)))",      "1-1/(1+exp(k*(t-a)))",
                                        "(1+exp(-k*(t-a)))^(-1.5)", "exp(-exp(-k*(t-a)))",
                                        "1-exp(-exp(k*(t-a)))",     "tanh(exp(k*(t-a)))"};
    for (int k = 0; k < COUNT(STEPS); k++)
        expect_slope("portable", format("par k=50,a=18\nq'=%s\n", STEPS[k]), "--t1 40", "a", -1);
    expect_slope("portable", "par K=1\nc'=max(t-1,0)\nq'=1/(1+(K/c)^2)\n", "--t1 0.5", "K", 0);
    expect_slope("portable", "par k=50,a=18\nq'=0\naux r=1/(1+exp(-k*(t-a)))\n",
                 "--t1 1 --columns q,r", "a", 0);
    const csv got =
        sweep_may_fail("portable", "par k=0\nc'=k\nq'=1/(1+2/c)\n", "--t1 1 --sensitivity k");
    cr_expect(!same(csv_text(got, 0, "status"), "ok") ||
              fabs(slope_of(got, 0, "q", "k") - 0.25) < 1e-6);
}

Test(sensitivity_edges, is_cheap_where_it_cancels_to_0) {
    static const char *const MODELS[] = {
        "par k=3e-9\ninit x=1e8,y=3e8\nx'=-k*x*1e8\ny'=-k*y*1e8\nq'=y/3-x-q\n",
        "par k=3\ninit x=1\nx'=k*y\ny'=-k*x\nq'=x*x+y*y-1\n",
        "par k=3\ninit x=1\nx'=k*y\ny'=-k*x\nq'=x*x+y*y-q\n",
        "par k=0.7\ninit x=1\nx'=-k*x\ny'=k\nq'=x*exp(y)-q\n"};
    for (int k = 0; k < COUNT(MODELS); k++) {
        const csv plain = sweep("portable", MODELS[k], "--t1 20"),
                  both = sweep("portable", MODELS[k], "--t1 20 --sensitivity k");
        cr_expect(csv_number(both, 0, "steps") < 2.5 * csv_number(plain, 0, "steps"), "%s",
                  MODELS[k]);
        NEAR(slope_of(both, 0, "q", "k") * (k ? 1 : 3e-17), 0, 1e-5);
    }
}

Test(sensitivity_edges, covers_a_parameter_among_the_columns) {
    const csv got = sweep("portable", "par k=2,j=3\ninit x=5\nx'=-k*x\n",
                          "--at 1,2 --columns 'k,x,j,x(0)' --sensitivity k,x");
    NEAR(slope_of(got, 1, "k", "k"), 1, 0);
    NEAR(slope_of(got, 1, "j", "k"), 0, 0);
    NEAR(slope_of(got, 1, "x(0)", "x(0)"), 1, 0);
    NEAR(slope_of(got, 1, "x", "x(0)"), exp(-4), 1e-7);
}

EVERY_BACKEND(sensitivity_edges, meets_an_onset_and_kinks_in_one_model) {
    const csv got = sweep(backend,
                          "par L=0.5,k=0\nx'=-k-x\nz'=k-z\n"
                          "q'=max(x,0)-max(z,0)+max(t-L,0)^0.2\n",
                          "--at 0.5,2 --sensitivity L,k");
    NEAR(slope_of(got, 1, "q", "L"), -pow(1.5, 0.2), 1e-5);
    NEAR(slope_of(got, 1, "q", "k"), -1 - exp(-2), 1e-5);
}
