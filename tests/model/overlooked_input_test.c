/* What a file says is used, refused or warned of, and never dropped without a word. */
#include "support.h"

#define RECORDS "birk sweep m.ode --backend portable --records r.txt"

static const char *with_records(const char *records) {
    write_file("m.ode", "a'=-0.1*a");
    write_file("r.txt", records);
    return RECORDS;
}

Test(overlooked_input, records_between_blanks_may_have_unused_columns) {
    static const char *const TABLES[] = {
        "ID TIME AMT DV\n1 0 25 0\n1 2 0 17.3\n",
        "Study of ID 1\n\n  ID  TIME  AMT  DV  WT SEX AGE\n  A 0 25 . 70 f .\n  A 2 . BLQ . f .\n",
        "#ID TIME AMT CMT DV\n1 0 25 a .\n# ID TIME\n1 2 . a 3\n"};
    for (int k = 0; k < COUNT(TABLES); k++) {
        const finished run = succeed("%s", with_records(TABLES[k]));
        NEAR(csv_number(csv_parse(run.out), 0, "a"), 25 * exp(-0.2), 1e-5);
        HAS(run.err, "passing over DV");
    }
}

Test(overlooked_input, an_id_may_look_like_a_comment) {
    HAS(succeed("%s", with_records("ID,TIME,AMT\n#1,0,5\n#1,1,0\n2,0,5\n")).err,
        "row 2 starts with #, and is passed over as a comment (2 such in all); if #1 is its ID");
    expect_refusal(2, "put that in quotes", with_records("ID,TIME,AMT\n#1,0,5\n#1,1,0\n"));
    const finished run = succeed("%s", with_records("ID,TIME,AMT\n# a, b, c\n\"#1\",0,5\n"));
    cr_expect_str_eq(csv_text(csv_parse(run.out), 0, "ID"), "#1");
    cr_expect_null(strstr(run.err, "comment"));
}

Test(overlooked_input, a_start_value_may_come_too_late) {
    expect_refusal(2, "row 3: a(0) is 7 here", with_records("ID,TIME,a(0)\n1,0,.\n1,1,7\n"));
    expect_refusal(2, "row 3: a(0) is 7 here", with_records("ID,TIME,a(0)\n1,0,5\n1,1,7\n"));
    succeed("%s", with_records("ID,TIME,a(0)\n1,0,5\n1,1,5\n1,2,.\n2,0,7\n"));
    write_file("m.ode", "x'=-x\ndone\nsome notes\nx(0)=1\n");
    HAS(succeed("birk sweep m.ode --backend portable").err, "m.ode:4:1: this start value comes");
}

static const char *with_reactions(const char *reactions) {
    return write_file(
        "m.yaml",
        format("phases:\n- {name: gas, thermo: ideal-gas, kinetics: gas,\n"
               "   state: {T: 800, P: 1 atm, X: {A: 1, N: 9}}}\nspecies:\n"
               "- {name: A, composition: {O: 2}, thermo: {model: constant-cp, cp0: 3e4, h0: 6e8}}\n"
               "- {name: B, composition: {O: 2}, thermo: {model: constant-cp, cp0: 3e4}}\n"
               "- {name: N, composition: {N: 2}, thermo: {model: constant-cp, cp0: 3e4}}\n"
               "reactions:\n%s",
               reactions));
}

Test(overlooked_input, a_duplicate_may_be_written_backwards) {
    static const char *const ARROWS[] = {"=>", "<=>"};
    for (int k = 0; k < 8; k++) {
        const char *rest =
            format("rate-constant: [1, 0, 0], duplicate: %s", k & 4 ? "true" : "false");
        with_reactions(format("- {equation: A %s B, %s}\n- {equation: B %s A, %s}\n", ARROWS[k & 1],
                              rest, ARROWS[k >> 1 & 1], rest));
        if (k == 0 || k & 4)
            succeed("birk check m.yaml");
        else
            expect_refusal(2, "this reaction is also at", "birk check m.yaml");
    }
}

/* The heat of A raises the temperature by 2000 K. */
Test(overlooked_input, a_fuel_of_negative_order_burns_out) {
    static const double ORDERS[] = {-0.1, -0.3, -1, -2};
    for (int k = 0; k < COUNT(ORDERS); k++) {
        with_reactions(format("- {equation: A => B, rate-constant: [%g, 0, 1.5e8], orders: {A: %g},"
                              " negative-orders: true}\n",
                              1e9 * pow(1e-3, 1 - ORDERS[k]), ORDERS[k]));
        const csv rows = birk("sweep m.yaml --backend portable --t1 1e5 --vary T=700,900,1100 "
                              "--columns T,X_B");
        for (int row = 0; row < rows.rows.count; row++) {
            NEAR(csv_number(rows, row, "T"), 2700 + 200 * row, 0.01);
            NEAR(csv_number(rows, row, "X_B"), 0.1, 1e-7);
        }
    }
}
