/* NONMEM's kinds of doses, against closed forms, long trains of doses and differences. */
#include "differences.h"

static const char ONE[] = "par k=0.1,F1=1,ALAG1=0,R1=3,D1=5\na'=-k*a\n";
#define HEADING "ID,TIME,EVID,AMT,CMT,RATE,II,ADDL,SS\n"
#define OBSERVED(id) id ",0,0,,,,,,\n" id ",1.7,0,,,,,,\n" id ",7.3,0,,,,,,\n" id ",31,0,,,,,,\n"
static const double TIMES[] = {0, 1.7, 7.3, 31};
enum { EACH = COUNT(TIMES) };

static csv follow(const char *backend, const char *model, const char *records,
                  const char *options) {
    return sweep_may_fail(backend, model,
                          format("--records %s %s", write_file("r.csv", records), options));
}

/* What a dose has left, so long after it began, in a compartment that empties at the rate k. */
static double left(double k, double since, double amount, double duration) {
    if (since < 0) return 0;
    if (duration == 0) return amount * exp(-k * since);
    const double length = fmin(since, duration);
    return amount / duration / k * -expm1(-k * length) * exp(-k * (since - length));
}

/* The same for the last dose of a train, and all before it. */
static double train(double since, double amount, double duration, double interval) {
    double sum = 0;
    for (int n = 0; n < 500; n++) sum += left(0.1, since + n * interval, amount, duration);
    return sum;
}

static void expect_value(csv rows, int row, const char *name, double wanted) {
    cr_expect(fabs(csv_number(rows, row, name) - wanted) <= 2e-6 * fabs(wanted) + 1e-9,
              "row %d: %s is %s, not %.10g", row, name, csv_text(rows, row, name), wanted);
}

/* clang-format off */
static const char STEADY_KINDS[] = HEADING
    "1,0,1,10,1,0,12,1,1\n" OBSERVED("1")
    "2,0,1,10,0,0.25,12,0,1\n" OBSERVED("2")
    "3,0,4,10,a,-1,12,0,1\n" OBSERVED("3")
    "4,0,1,10,1,-2,2,0,1\n" OBSERVED("4")
    "5,0,1,0,1,-1,0,0,1\n" OBSERVED("5")
    "6,-3,1,99,1,1,5,9,0\n6,-3,1,1,1,0,0,0,99\n6,-2,1,10,1,-2,12,0,1\n6,0,1,4,1,0,6,0,2\n" OBSERVED("6");
/* clang-format on */

EVERY_BACKEND_ALWAYS(dosing, steady_states_match_closed_forms) {
    const double lags[] = {0, 3, 26};
    const csv rows = follow(backend, ONE, STEADY_KINDS, "--set F1=0.8 --vary ALAG1=0,3,26");
    cr_assert_eq(rows.rows.count, 6 * COUNT(lags) * EACH);
    for (int row = 0; row < rows.rows.count; row++) {
        const double t = TIMES[row % EACH], since = t - lags[row / EACH % COUNT(lags)];
        const double wanted[] = {
            train(since - 12, 8, 0, 12),  train(since, 8, 32, 12),
            train(since, 8, 8 / 3.0, 12), train(since, 8, 5, 2),
            30 * exp(-0.1 * t),           train(since + 2, 8, 5, 12) + train(since, 3.2, 0, 6)};
        expect_value(rows, row, "a", wanted[row / EACH / COUNT(lags)]);
    }
}

Test(dosing, has_sensitivities_throughout) {
    static const char *const NAMES[] = {"k", "F1", "ALAG1", "R1", "D1"};
    const double values[] = {0.1, 0.4, 2.6, 0.9, 5.3};
    write_file("m.ode",
               "par k=0.1,F1=0.4,ALAG1=2.6,R1=0.9,D1=5.3\na'=-k*a\nb'=k*a-3*b/(20+b)\naux y=a+b\n");
    write_file("all.csv", format("%s%s", STEADY_KINDS,
                                 "7,-5,1,10,1,-2,4,3,0\n7,-5,1,10,1,-1,4,3,0\n7,-1,2,,-2,,,,\n"
                                 "7,0,2,,2,,,,\n" OBSERVED("7")));
    for (int id = 1; id <= 7; id++) {
        succeed("grep -E '^(ID|%d),' all.csv > r.csv", id);
        for (int k = 0; k < COUNT(NAMES); k++)
            expect_differences("m.ode --records r.csv --backend portable", "y", NAMES[k],
                               values[k]);
    }
}

/* One system alone has replicas, and among many it has none. */
EVERY_BACKEND(dosing, gives_the_same_bytes_however_it_is_shared_out) {
    write_file("m.ode", ONE);
    write_file("r.csv", STEADY_KINDS);
    const char *run = format("birk sweep m.ode --records r.csv --vary ALAG1=1,3,26 --sensitivity "
                             "k,F1,ALAG1,D1 --backend %s",
                             backend);
    expect_same_output(format("%s --threads 2", run), format("%s --threads 1 --chunk 1", run));
    const csv rows = csv_parse(succeed("%s", run).out);
    MATCHES(rows, 0, "d(a)/d(F1)", train(-1, 10, 0, 12));
}

Test(dosing, steady_state_is_the_end_of_a_long_train) {
    static const char MODEL[] = "g'=-1.5*g\nc'=1.5*g-2*c/(5+c)\ninit e=50\ne'=5/(1+z)-0.1*e\n"
                                "0=z^3+z-c\nsolv z=0";
    const csv rows = follow("portable", MODEL,
                            HEADING "1,0,1,12,1,0,8,0,1\n" OBSERVED(
                                "1") "2,-4000,1,12,1,0,8,499,0\n2,0,1,12,1,0,0,0,0\n" OBSERVED("2"),
                            "");
    for (int row = 0; row < EACH; row++) {
        expect_value(rows, row, "c", csv_number(rows, EACH + row, "c"));
        expect_value(rows, row, "e", csv_number(rows, EACH + row, "e"));
    }
}

/* In the last model a slow change hides on a large baseline. */
Test(dosing, slow_accumulation_is_right_or_not_steady) {
    static const char DAILY[] = HEADING "1,0,1,1,1,0,1,0,1\n1,0,0,,,,,,\n";
    const csv rows = follow("portable", ONE, DAILY, "--vary k=0.03,0.003,1e-5,0");
    for (int row = 0; row < 2; row++)
        expect_value(rows, row, "a", -1 / expm1(-csv_number(rows, row, "k")));
    for (int row = 2; row < 4; row++) cr_expect_str_eq(csv_text(rows, row, "status"), "not_steady");
    expect_value(
        follow("portable", ONE, HEADING "1,0,1,0,1,2,0,0,1\n1,0,0,,,,,,\n", "--set k=1e-9"), 0, "a",
        2e9);
    static const char *const RESTLESS[] = {"a'=0", "a'=-a/(2+2*a)",
                                           "a'=-a\ninit b=1\nb'=1e-8*(a+1-b)"};
    for (int k = 0; k < COUNT(RESTLESS); k++)
        cr_expect_str_eq(csv_text(follow("portable", RESTLESS[k], DAILY, ""), 0, "status"),
                         "not_steady");
    cr_expect_str_eq(
        csv_text(follow("portable", RESTLESS[1], HEADING "1,0,1,0,1,2,0,0,1\n", ""), 0, "status"),
        "not_steady");
}

/* No rate reads `area` or `body`, but the second has a steady state. */
EVERY_BACKEND(dosing, summaries_and_stops_pass_over_the_cycles) {
    static const char MODEL[] = "a'=-0.1*a\narea'=a\nb'=0.1*a-b\nbody'=0.1*a-b";
    static const char DOSE[] = HEADING "1,0,1,10,1,0,12,0,1\n1,12,0,,,,,,\n";
    const double peak = train(0, 10, 0, 12);
    const csv rows = follow(backend, MODEL, DOSE,
                            "--columns 'area,b,body,integral(a),min(a),max(a),count(a<12)' "
                            "--stop 'a>0&a<4'");
    expect_value(rows, 0, "area", 100);
    expect_value(rows, 0, "body", csv_number(rows, 0, "b"));
    expect_value(rows, 0, "integral(a)", 100);
    expect_value(rows, 0, "min(a)", peak - 10);
    expect_value(rows, 0, "max(a)", peak);
    expect_value(rows, 0, "count(a<12)", 1);
    if (is_portable(backend))
        cr_expect_str_eq(csv_text(follow(backend, MODEL, DOSE, "--stop 'a>1'"), 0, "status"),
                         "stopped");
}

Test(dosing, a_lagged_dose_arrives_before_its_instant_and_keeps_its_lag) {
    const csv rows =
        follow("portable", ONE,
               "ID,TIME,AMT,II,ADDL,ALAG1\n1,0.1,10,4,1,0.2\n1,0.3,,,,3\n1,4.3,,,,\n", "");
    expect_value(rows, 0, "a", 10);
    expect_value(rows, 1, "a", 10 + left(0.1, 4, 10, 0));
}

/* The urine is collected from 1 to 2, from 3 on, from a dose at 6, and from a reset. */
EVERY_BACKEND(dosing, a_compartment_stays_empty_while_it_is_off) {
    const csv rows =
        follow(backend, "a'=0\nurine'=1",
               "ID,TIME,EVID,AMT,CMT\n1,1,2,,-3\n1,2,0,,-2\n1,2.5,0,,2\n1,3,2,,2\n1,5,0,,2\n"
               "1,5,2,,-urine\n1,6,1,7,2\n1,7,0,,-2\n1,8,3,,\n1,11,0,,\n",
               "");
    const double wanted[] = {1, 0, 2, 8, 3};
    for (int row = 0; row < COUNT(wanted); row++) expect_value(rows, row, "urine", wanted[row]);
}

Test(dosing, covariates_come_from_the_last_record_or_the_next) {
    static const char RECORDS[] = "ID,TIME,AMT,k\n1,0,10,0.1\n1,1,,0.2\n1,3,,0.4\n";
    expect_value(follow("portable", ONE, RECORDS, "--covariates next"), 1, "a", 10 * exp(-1));
    const csv at = follow("portable", ONE, RECORDS, "--covariates next --at 1,2 --columns a,k");
    expect_value(at, 0, "k", 0.2);
    expect_value(at, 1, "a", 10 * exp(-0.6));
    expect_value(follow("portable", ONE, RECORDS, ""), 1, "a", 10 * exp(-0.5));
    write_file("m.ode", ONE);
    cr_expect(strstr(succeed("birk sweep m.ode --records r.csv").err, "row 3: 'k' changes"));
    cr_expect(
        !strstr(succeed("birk sweep m.ode --records r.csv --covariates last").err, "changes"));
}

Test(dosing, numbered_names_count_unless_an_equation_uses_them) {
    static const struct {
        const char *model;
        double amount;
    } CASES[] = {{"F1=0.5\na'=-0.5*a", 5},
                 {"par F2=0.25\nF1=1-F2\na'=0\nb'=0", 7.5},
                 {"number F1=0.5\na'=-F1/3*a", 10},
                 {"par F1=0.5,k=2*F1\na'=-k*a", 10},
                 {"par F1=0.5\nF_b=F1\na'=0\nb'=0", 10},
                 {"par F1=0.5,F_a=0.1\na'=0", 1},
                 {"a'=0\nF1=a/2", 10}};
    for (int k = 0; k < COUNT(CASES); k++)
        expect_value(follow("portable", CASES[k].model, "ID,TIME,AMT\n1,0,10\n1,0,0\n", ""), 0, "a",
                     CASES[k].amount);
}

Test(dosing, is_refused_with_its_row) {
    static const char *const CASES[][3] = {
        {"1,0,101,1,,,,,", "",
         "row 2: EVID 101 is one of rxode's old codes; give EVID 1 and CMT 1"},
        {"1,0,10201,1,,,,,", "", "CMT 2. This is an infusion"},
        {"1,0,1,1,1,-3,,,", "", "row 2: RATE -3"},
        {"1,0,1,1,1,,,,4", "", "row 2: SS 4"},
        {"1,0,1,0,1,-2,,,1", "", "has no duration"},
        {"1,0,1,1,-1,,,,", "", "a dose cannot have CMT -1"},
        {"1,0,2,,-7,,,,", "", "CMT 7 is none"},
        {"1,0,1,1,1,,1,,1", "--steps 9", "row 2: SS does not go with --steps"},
        {"1,0,0,,,,,,\n1,1,3,,,,,,", "--equilibrate k=1", "row 3: a reset"},
        {"1,0,0,,,,,,\n1,1,1,1,1,,1,,1", "--equilibrate k=1", "row 3: a reset"}};
    write_file("m.ode", ONE);
    for (int k = 0; k < COUNT(CASES); k++) {
        write_file("r.csv", format(HEADING "%s\n", CASES[k][0]));
        expect_refusal(2, CASES[k][2], format("birk sweep m.ode --records r.csv %s", CASES[k][1]));
    }
    write_file("r.csv", HEADING "1,0,1,1,1,-2,1,,1\n");
    expect_refusal(3, "D1=0, not finite", "birk sweep m.ode --records r.csv --vary D1=1,0");
    expect_refusal(3, "D1=1000, not finite", "birk sweep m.ode --records r.csv --vary D1=1,1000");
    write_file("m.ode", "par D1=1\na'=-a\nglobal 1 t-1 {a=0}");
    expect_refusal(2, "events depend on the time", "birk sweep m.ode --records r.csv");
    write_file("m.ode", "par D1=1,n=0\na'=-a*(1+heav(n-1000))\nglobal 1 a-0.5 {n=n+1}");
    expect_refusal(2, "assign a parameter of its rates", "birk sweep m.ode --records r.csv");
}
