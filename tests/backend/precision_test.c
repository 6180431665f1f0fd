/* Mixed precision changes no result and little work, whatever the range of the numbers. A test's
 * comment names the safeguard that it fails without. The CPU, which is all in double, is the
 * yardstick. */
#include "support.h"

static double total(csv rows, const char *column) {
    double sum = 0;
    for (int row = 0; row < rows.rows.count; row++) sum += csv_number(rows, row, column);
    return sum;
}

typedef struct {
    csv got, wanted;
} runs;

/* Within ten tolerances, since the two may take other steps. */
static runs expect_as_in_double(const char *layout, const char *model, const char *options,
                                double rtol, double atol) {
    const char *words = format("%s --rtol %g --atol %g --stats", options, rtol, atol);
    const runs both = {sweep("cuda", model, format("%s --layout %s", words, layout)),
                       sweep("portable", model, words)};
    expect_within(both.got, both.wanted, 10 * rtol, 10 * atol, format("%s %s", layout, words));
    return both;
}

static void expect_work(runs both, const char *column, double most_share) {
    const double got = total(both.got, column), wanted = total(both.wanted, column);
    cr_expect_leq(got, most_share * wanted, "%s: %g, and %g in double", column, got, wanted);
}

#define IN_LAYOUT(name, which)                \
    COMPILING(precision, name##_in_##which) { \
        need_backend("cuda");                 \
        name(#which);                         \
    }
#define EVERY_LAYOUT(name)                \
    static void name(const char *layout); \
    IN_LAYOUT(name, thread)               \
    IN_LAYOUT(name, lanes)                \
    IN_LAYOUT(name, warps) static void name(const char *layout)

/* Kaps's problem, with x in units of a and y in units of b. */
static const char UNITS[] = "par a=1,b=1,p=1\nx'=-(p+2)*x+p*a*(y/b)^2\ny'=b*(x/a-y/b-(y/b)^2)\n"
                            "x(0)=a\ny(0)=b\n@ total=3";

/* The scales, without which attempts are wasted; and for the largest p, the test of the pivots. */
COMPILING(precision, holds_in_any_units) {
    static const char *const RANGES[] = {"--vary a=log:1e-280:1e-20:6 --vary b=log:1e-280:1e-20:5",
                                         "--vary a=log:1e-130:1e130:7 --vary b=log:1e-130:1e130:5",
                                         "--vary a=log:1e20:1e270:6 --vary b=log:1e20:1e270:5"};
    need_backend("cuda");
    for (int k = 0; k < COUNT(RANGES); k++) {
        const runs both = expect_as_in_double(
            "thread", UNITS, format("%s --vary p=1,1e4,1e12,1e20,1e25", RANGES[k]), 1e-6, 0);
        expect_work(both, "iterations", 1.05);
        for (int row = 0; row < both.got.rows.count; row++)
            NEAR(csv_number(both.got, row, "y") / csv_number(both.got, row, "b"), exp(-3), 1e-7);
    }
}

/* A seed passes through states that start at z, and then grows to saturation. */
static const char SEEDED[] =
    "par e=1,s=1,z=0\nx'=-x\nu'=e*x\nv'=e*u\ny'=e*v+y*(1-y)\nx(0)=s\nu(0)=z\nv(0)=z\ny(0)=z";

/* The test for underflow where z is 0, and that for overflow where it is far below the moves. */
EVERY_LAYOUT(keeps_seeds_far_below_atol) {
    const char *axes =
        "--vary z=0,1e-250 --vary s=1,1e-60,1e-120 --vary e=1,1e-12,1e-35 --vary t1=1,100,300";
    const runs both = expect_as_in_double(layout, SEEDED, axes, 1e-6, 1e-10);
    for (int row = 0; row < both.got.rows.count; row += 3) {
        const double seed = csv_number(both.got, row, "s") * csv_number(both.got, row, "e");
        NEAR(csv_number(both.got, row, "u") / seed, 1 - exp(-1), 1e-3);
    }
    expect_work(both, "iterations", 1.15);
    expect_work(both, "rejected", 1.1);
}

/* Three reversible reactions in a row, and a slow one that drains them. */
static const char HIERARCHY[] =
    "par k=1,l=1,m=1\nr=k*(a-2*b)\ns=l*(b*b-c)\nu=m*(c-3*d)\nv=0.1*d*a\n"
    "a'=-r\nb'=r-s\nc'=s-u\nd'=u-v\ne'=v\ninit a=1\naux total=a+b+c+d+e\n@ total=100";

/* The condition estimate: no one pivot need cancel by much. */
EVERY_LAYOUT(solves_hierarchies_of_fast_equilibria) {
    const runs both = expect_as_in_double(
        layout, HIERARCHY, "--vary k=1e2,1e6,1e9 --vary l=1e2,1e6,1e9 --vary m=1e3,1e9", 1e-6,
        1e-10);
    expect_work(both, "iterations", 1.05);
    for (int row = 0; row < both.got.rows.count; row++)
        NEAR(csv_number(both.got, row, "total"), 1, 1e-9);
}

/* a - b - c stays 0, while all three fall from s to 1 / t. */
static const char ANNIHILATION[] = "par s=1\nr=a*b/s\nq=a*c/(2*s)\na'=-r-q\nb'=-r-3*b+7*c\n"
                                   "c'=3*b-7*c-q\na(0)=s\nb(0)=s";

/* The rerun for drift. Only the systems that need it pay for it. */
EVERY_LAYOUT(keeps_invariants_while_their_states_fall) {
    const char *axes = "--vary s=1e3,1e6,1e7 --vary t1=1e3,1e6,1e11";
    expect_as_in_double(layout, ANNIHILATION, axes, 1e-6, 1e-10);
    expect_work(expect_as_in_double(layout, ANNIHILATION, "--vary s=1e-3,1,100 --vary t1=1e3,1e12",
                                    1e-6, 1e-10),
                "iterations", 1.05);
}

COMPILING(precision, holds_for_constraints_in_any_units) {
    const char *model = "par s=1,u=1,k=1\nx'=-k*(z/u-cos(t)^2)-sin(t)\n0=s*(z/u-x^2)\n"
                        "0=(w+z/u-1)/s\nsolv z=0\nsolv w=0\ninit x=1\n@ total=1",
               *axes = "--vary s=1e-100,1e-40,1e-20,1e-6,1,1e12,1e20,1e40,1e100 "
                       "--vary u=1e-8,1,1e20,1e50 --vary k=1,1e6";
    need_backend("cuda");
    expect_work(expect_as_in_double("thread", model, axes, 1e-6, 1e-10), "iterations", 1.1);
}

/* The tolerances take 3, 5 and 7 stages. At the first, a CPU would choose a method with no
 * iterations. */
COMPILING(precision, costs_rober_few_iterations) {
    static const double TOLERANCES[][2] = {
        {1e-3, 1e-10}, {1e-6, 1e-10}, {1e-6, 1e-20}, {1e-12, 1e-20}};
    need_backend("cuda");
    for (int k = 0; k < COUNT(TOLERANCES); k++)
        expect_work(expect_as_in_double(
                        "thread", read_file(SOURCE_FOLDER "/examples/rober.ode"),
                        format("--vary k1=log:0.01:0.04:4 --method %s", k ? "auto" : "radau-iia-3"),
                        TOLERANCES[k][0], TOLERANCES[k][1]),
                    "iterations", 1.05);
}
