/* --columns, and start values in formulas. */
#include "support.h"

static const char DECAY[] = "par k=2\nx'=-k*x\ny'=k*x\ninit x=3\naux total=x+y\n@ total=1";

static const char *header(csv table) {
    text all = text_create(memory());
    FOR_EACH (name, table.names) text_printf(&all, "%s;", *name);
    return all.data;
}

EVERY_BACKEND(columns, are_names_patterns_and_formulas) {
    const csv rows = sweep(backend, DECAY,
                           "--vary x=1,4 --stop 'x < x(0)/2' --columns 'y,tot*,max(y),k*x/x(0)'");
    cr_expect_str_eq(header(rows), "system;x(0);t;y;total;max(y);k*x/x(0);status;steps;");
    NEAR(csv_number(rows, 1, "t"), log(2) / 2, 1e-6);
    NEAR(csv_number(rows, 1, "max(y)"), 2, 1e-5);
    NEAR(csv_number(rows, 1, "total"), 4, 1e-9);
    NEAR(csv_number(rows, 0, "k*x/x(0)"), 1, 1e-9);
}

Test(columns, hide_a_tables_inputs_unless_they_list_them) {
    write_file("p.csv", "k,x\n1,2\n");
    cr_expect_str_eq(header(sweep("portable", DECAY, "--params p.csv --columns y")),
                     "system;t;y;status;steps;");
    cr_expect_str_eq(header(sweep("portable", DECAY, "--params p.csv --columns k,y")),
                     "system;t;k;y;status;steps;");
}

Test(columns, are_what_summaries_and_plots_show) {
    const csv rows = sweep("portable", DECAY, "--vary k=1,2,3 --columns 2*y --summary");
    cr_expect_eq(rows.rows.count, 1);
    cr_expect_str_eq(csv_text(rows, 0, "variable"), "2*y");
    NEAR(csv_number(rows, 0, "min"), 6 * (1 - exp(-1)), 1e-5);
    sweep("portable", DECAY, "--vary k=1,2,3 --columns 2*y --plot p.svg");
    HAS(read_file("p.svg"), "2*y");
}

Test(columns, that_are_unknown_are_refused) {
    expect_refusal(2, "did you mean 'y1'", "birk sweep kaps --columns yy1");
    expect_refusal(2, "no name matches 'z*'", "birk sweep kaps --columns 'z*'");
    expect_refusal(2, "a name is missing", "birk sweep kaps --columns y1,,y2");
}

Test(columns, that_are_left_out_stay_on_the_device) {
    need_standin();
    const char *command = "BIRK_STANDIN_REPORT=1 birk sweep $EXAMPLES/rober.ode --backend cuda "
                          "--vary k1=lin:1:2:100 --at lin:0:1:50 -o o.npy %s";
    const double saved = reported(succeed(command, "").err, "copied=") -
                         reported(succeed(command, "--columns y1").err, "copied=");
    cr_expect_geq(saved, 2 * 100 * 50 * sizeof(double));
}
