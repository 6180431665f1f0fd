/* --noise. */
#include "fixtures.h"

static const char DECAY[] = "par k=1\ntable ramp % 3 0 2 10*t\ny'=-k*y\ninit y=1\n@ total=2";

#define NOISES "--noise e=normal:0:0.1 --noise u=uniform:1:2 "
#define FORMULAS "--columns 'y,e,u,y*(1+e)+k*u,if(u>1.5)then(y)else(t),ramp(u)*y(0),max(y)*exp(e)' "

EVERY_BACKEND(noise, enters_formulas_and_no_step) {
    const char *systems = "--vary k=1,2 --at 0,1,1,2 ";
    const csv rows = sweep(backend, DECAY, format("%s" NOISES FORMULAS "--samples 2", systems)),
              plain = sweep(backend, DECAY, format("%s--columns 'y,max(y)'", systems));
    cr_assert(rows.rows.count == 16 && rows.names.count == 13);
    for (int r = 0; r < rows.rows.count; r++) {
        const double y = csv_number(rows, r, "y"), e = csv_number(rows, r, "e"),
                     u = csv_number(rows, r, "u");
        NEAR(y, csv_number(plain, r / 8 * 4 + r % 4, "y"), 0);
        NEAR(csv_number(rows, r, "steps"), csv_number(plain, r / 8 * 4, "steps"), 0);
        cr_expect_eq(csv_number(rows, r, "sample"), r / 4 % 2);
        NEAR(csv_number(rows, r, "y*(1+e)+k*u"), y * (1 + e) + csv_number(rows, r, "k") * u, 1e-14);
        NEAR(csv_number(rows, r, "if(u>1.5)then(y)else(t)"), u > 1.5 ? y : csv_number(rows, r, "t"),
             0);
        NEAR(csv_number(rows, r, "ramp(u)*y(0)"), 10 * u, 1e-14);
        NEAR(csv_number(rows, r, "max(y)*exp(e)"), exp(e), 1e-14);
        for (int earlier = 0; earlier < r; earlier++)
            cr_expect_neq(e, csv_number(rows, earlier, "e"));
    }
}

EVERY_BACKEND(noise, is_summarised) {
    const csv rows = sweep(backend, DECAY,
                           NOISES "--at 0,1 --samples 4000 --columns 'y*(1+e),y*(e+u)' --summary");
    cr_assert_eq(rows.rows.count, 4);
    for (int r = 0; r < rows.rows.count; r++) {
        const bool is_first = same(csv_text(rows, r, "variable"), "y*(1+e)");
        const double y = exp(-csv_number(rows, r, "t")),
                     deviation = y * (is_first ? 0.1 : sqrt(0.01 + 1.0 / 12));
        NEAR(csv_number(rows, r, "mean"), y * (is_first ? 1 : 1.5), 0.06 * deviation);
        NEAR(csv_number(rows, r, "std"), deviation, 0.04 * deviation);
    }
}

Test(noise, follows_its_name_and_subject_and_changes_no_other_draw) {
    write_file("all.csv", "ID,TIME\n7,0\n7,1\n8,1\n9,0\n9,1\n9,2\n");
    write_file("one.csv", "ID,TIME\n9,0\n9,1\n9,2\n");
    const char *drawn = "--vary k=uniform:1:2 --samples 2 --draws shared";
    const csv all = sweep("portable", DECAY,
                          format("%s --records all.csv " NOISES "--columns e,u", drawn)),
              one = sweep("portable", DECAY,
                          format("%s --records one.csv --noise u=uniform:1:2 --columns u", drawn)),
              none = sweep("portable", DECAY, format("%s --records one.csv", drawn));
    for (int r = 0; r < 6; r++) {
        cr_expect_str_eq(csv_text(one, r, "u"), csv_text(all, 6 + r, "u"));
        cr_expect_str_eq(csv_text(one, r, "k"), csv_text(none, r, "k"));
    }
    cr_expect_str_neq(csv_text(all, 0, "u"), csv_text(all, 6, "u"));
}

Test(noise, may_be_correlated_and_leaves_unreached_rows_empty) {
    write_file("c.csv", "e,f\n1,-2\n-2,4\n");
    const csv rows =
        sweep("portable", DECAY,
              "--noise e,f=mvnormal:c.csv --at 0.5,2 --stop 'y<0.5' --verify --columns 'e,f,y+e'");
    NEAR(csv_number(rows, 0, "f"), -2 * csv_number(rows, 0, "e"), 1e-15);
    NEAR(csv_number(rows, 0, "y+e") - csv_number(rows, 0, "e"), exp(-0.5), 1e-5);
    cr_expect_lt(csv_number(rows, 0, "error_estimate"), 10);
    cr_expect(isnan(csv_number(rows, 1, "e")) && isnan(csv_number(rows, 1, "y+e")));
}

Test(noise, works_on_the_names_of_other_formats) {
    const csv rows = birk("sweep $EXAMPLES/hydrogen.yaml --backend portable --t1 1e-6 --noise "
                          "err=normal:0:5 --columns 'T,err,T+err'");
    NEAR(csv_number(rows, 0, "T+err"), csv_number(rows, 0, "T") + csv_number(rows, 0, "err"), 0);
    expect_refusal(
        2, "has no start value",
        "birk sweep $EXAMPLES/hydrogen.yaml --t1 1 --noise err=normal:0:5 --columns 'err(0)'");
}

Test(noise, is_refused_where_it_has_no_meaning) {
    static const char *const CASES[][2] = {
        {"--columns 'max(y+e)'", "cannot be inside a summary of the run"},
        {"--columns 'mean(y*e)'", "cannot be inside a summary of the run"},
        {"--columns 'count(y>e)'", "cannot be inside a summary of the run"},
        {"--columns y+e --sensitivity k", "--sensitivity does not go with noise"},
        {"--stop 'y<e'", "unknown name 'e'"},
        {"--set e=1", "'e' is a noise"},
        {"--noise E=normal:0:1", "'E' is given twice"},
        {"--noise k=normal:0:1", "m.ode has the name 'k' already"},
        {"--noise t=normal:0:1", "birk has the name 't' already"},
        {"--noise 2x=normal:0:1", "'2x' is no name"},
        {"--noise f=1,2", "'1,2' is no distribution"},
        {"--noise f,g=normal:0:1", "only mvnormal draws several names"},
        {"--noise f=normal:0:-1", "is below 0"}};
    const char *command = "birk sweep m.ode --backend portable --noise e=normal:0:1";
    write_file("m.ode", DECAY);
    for (int k = 0; k < COUNT(CASES); k++)
        expect_refusal(2, CASES[k][1], format("%s %s", command, CASES[k][0]));
    HAS(succeed("%s", command).err, "the noise 'e' changes nothing");
}
