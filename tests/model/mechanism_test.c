/* Cantera's YAML. The values are Cantera 3.2's, at rtol 1e-13. tests/python/test_cantera.py has
 * more. */
#include "support.h"

#define HYDROGEN "sweep $EXAMPLES/hydrogen.yaml "
#define WITHIN(got, wanted, share) NEAR(got, wanted, fabs(wanted) * (share))

EVERY_BACKEND(mechanism, ignites_on_time_at_the_defaults) {
    static const double DELAYS[] = {0.10290242022562726, 0.08084947238847898,
                                    2.6780778042319046e-05, 2.2667083314912242e-05};
    const csv rows =
        birk(HYDROGEN
             "--backend %s --fuel H2 --oxidizer O2:1,N2:3.76 --vary T=900,1400 --vary phi=0.5,2 "
             "--set P=101325 --t1 10 --stop 'T > T(0)+400' --columns T,X_OH",
             backend);
    for (int k = 0; k < COUNT(DELAYS); k++) {
        WITHIN(csv_number(rows, k, "t"), DELAYS[k], 1e-5);
        cr_expect_str_eq(csv_text(rows, k, "status"), "stopped");
    }
}

EVERY_BACKEND(mechanism, has_every_kind_of_rate) {
    const csv rows =
        birk("sweep " SOURCE_FOLDER
             "/tests/reference/every-feature.yaml --backend %s --reactor constant-volume "
             "--set T=1300 --t1 2e-3 --rtol 1e-10 --stop 'T > T(0)+5000' --columns T,P,X_QH,X_NO",
             backend);
    WITHIN(csv_number(rows, 0, "T"), 2798.1147121392905, 1e-8);
    WITHIN(csv_number(rows, 0, "P"), 488077.0970399426, 1e-8);
    WITHIN(csv_number(rows, 0, "X_QH"), 0.023397285623791286, 1e-8);
    WITHIN(csv_number(rows, 0, "X_NO"), 0.0036263950481752833, 1e-8);
}

Test(mechanism, advances_a_flow_codes_cells) {
    const char *out = shell(BUILD_FOLDER "/tests/flow-cells $EXAMPLES/hydrogen.yaml").out;
    HAS(out, "cell 2: T = 1023.42 K, P = 103580 Pa");
    HAS(out, "cell 7: T = 2957.04 K, P = 215883 Pa");
}

COMPILING(mechanism, advances_cells_in_a_devices_memory) {
    need_backend("cuda");
    const finished run = shell(BUILD_FOLDER "/tests/flow-cells-on-device $EXAMPLES/hydrogen.yaml");
    cr_expect(strstr(run.out, "cell 7: T = 2957.04 K, P = 215883 Pa"), "%s%s", run.out, run.err);
}

Test(mechanism, takes_a_table_of_cells) {
    write_file("cells.csv", "T,P,Y_h2,Y_O2,Y_OH\n1200,1e5,1,8,0\n1200,1e5,0.1,0.8,-1e-9\n1200,1e5,"
                            "1,8,-1\n-5,1e5,1,8,0\n1200,1e5,0,0,0\n");
    const csv rows =
        birk_may_fail(HYDROGEN "--backend portable --params cells.csv --t1 1e-5 --columns T,X_H");
    cr_expect_eq(rows.names.count, 6);
    WITHIN(csv_number(rows, 1, "X_H"), csv_number(rows, 0, "X_H"), 1e-9);
    cr_expect_gt(csv_number(rows, 0, "X_H"), 1e-6);
    for (int k = 0; k < 5; k++)
        cr_expect_str_eq(csv_text(rows, k, "status"), k < 2 ? "ok" : "not_finite");
}

Test(mechanism, builds_in_only_the_multipliers_in_use) {
    const char *command = "birk kernel $EXAMPLES/hydrogen.yaml --t1 1 --backend cpu --show source "
                          "%s | grep 'define PARAMETERS'";
    cr_expect_eq(reported(succeed(command, "").out, "PARAMETERS "), 1);
    cr_expect_eq(reported(succeed(command, "--set r3=2").out, "PARAMETERS "), 2);
    const csv rows = birk(HYDROGEN "--backend portable --vary r1=0,1 --t1 2e-4 --columns T");
    cr_expect(csv_number(rows, 0, "T") < 1101 && csv_number(rows, 1, "T") > 2000);
}

static const char SMALL[] =
    "phases:\n"
    "- {name: g, thermo: ideal-gas, kinetics: gas, state: {T: 1000, P: 1 atm}}\n"
    "species:\n"
    "- {name: A, composition: {O: 2}, thermo: {model: constant-cp, cp0: 3e4}}\n"
    "- {name: B, composition: {O: 2}, thermo: {model: constant-cp, cp0: 3e4}}\n"
    "reactions:\n"
    "- equation: A => B\n"
    "  rate-constant: {A: 1, b: 0, Ea: 0}\n";

static const char *changed(const char *from, const char *to) {
    const char *at = strstr(SMALL, from);
    cr_assert(at, "%s", from);
    return write_file("m.yaml",
                      format("%.*s%s%s", (int)(at - SMALL), SMALL, to, at + strlen(from)));
}

/* With order 1/2, sqrt(C) falls by t/2 until the fuel is gone. */
Test(mechanism, burns_out_with_an_order_below_one) {
    const double start = 101325 / (8314.46261815324 * 1000);
    const csv rows = birk("sweep %s --backend portable --at 0.1,10",
                          changed("Ea: 0}\n", "Ea: 0}\n  orders: {A: 0.5}\n"));
    WITHIN(csv_number(rows, 0, "X_A"), pow(sqrt(start) - 0.05, 2) / start, 1e-6);
    NEAR(csv_number(rows, 1, "X_A"), 0, 1e-12);
    cr_expect_str_eq(csv_text(rows, 1, "status"), "ok");
}

Test(mechanism, names_the_place_and_cause_of_a_fault) {
    static const char *const FAULTS[][3] = {
        {"A => B", "A => 2 B",
         "m.yaml:7:13: 'A => 2 B' is unbalanced: it has 2 O on the left and 4"},
        {"A => B", "A => C", "m.yaml:7:13: the phase 'g' has no species 'C'"},
        {"A => B", "A=>B", "m.yaml:7:13: expected +, <=> or =>"},
        {"A => B", "A (+M) => B (+M)", "needs the type falloff"},
        {"A => B", "A + M => B", "differ in their third body"},
        {"A: 1,", "A: 1 furlong/s,", "m.yaml:8:22: unknown unit 'furlong'"},
        {"A: 1,", "A: 1 cm^3/mol/s,", "must convert to s^-1"},
        {"A: 1,", "A: -1,", "negative-A"},
        {"A: 1,", "A: 1, A: 2,", "'A' is given twice"},
        {" b: 0,", "", "m.yaml:8:18: the key 'b' is missing"},
        {"Ea: 0}", "Ea: 0, w: 1}", "'w' is not supported"},
        {"Ea: 0}", "Ea: 0}\n  type: Blowers-Masel",
         "m.yaml:9:9: the reaction type 'Blowers-Masel' is not"},
        {"Ea: 0}", "Ea: 0}\n- {equation: A => B, rate-constant: [1, 0, 0]}", "also at m.yaml:7"},
        {"Ea: 0}", "Ea: 0", "this is not YAML"},
        {"constant-cp", "Shomate", "m.yaml:4:50: the thermo model 'Shomate' of A is not"},
        {"ideal-gas", "Redlich-Kwong", "m.yaml:2:21: the thermo model 'Redlich-Kwong'"},
        {"kinetics: gas", "species: [{no.yaml/species: all}]",
         "m.yaml:2:42: no.yaml: no such file"},
        {"{O: 2}", "{Xx: 2}", "'Xx' is no element"},
        {"phases:", "ELEMENTS H O END\n", "ck2yaml --input=m.yaml"},
        {"phases:", "ideal_gas(name='g',\n", "cti2yaml m.yaml"},
    };
    for (int k = 0; k < COUNT(FAULTS); k++)
        expect_refusal(2, FAULTS[k][2],
                       format("birk check %s", changed(FAULTS[k][0], FAULTS[k][1])));
    HAS(shell("birk check %s", changed("Ea: 0}", "Ea: 0}\n  order: {A: 2}")).out,
        "did you mean 'orders'");
}

Test(mechanism, refuses_inputs_that_do_not_go_together) {
    static const char *const FAULTS[][2] = {
        {"", "give --t1"},
        {"--t1 1 --set phi=2", "phi needs --fuel"},
        {"--t1 1 --fuel H2", "need each other"},
        {"--t1 1 --fuel O2 --oxidizer H2", "needs no oxygen"},
        {"--t1 1 --mixture H2:1,O3:1", "--mixture: the phase 'gas' has no species 'O3'"},
        {"--t1 1 --mixture H2:1 --vary X_O2=1,2", "given twice"},
        {"--t1 1 --set Y_H2=1 --set X_O2=1", "given twice"},
        {"--t1 1 --set P=1e5 --set density=1", "not both"},
        {"--t1 1 --set heat_release=1", "cannot be set"},
        {"--t1 1 --phase air", "it has 'gas'"},
    };
    for (int k = 0; k < COUNT(FAULTS); k++)
        expect_refusal(2, FAULTS[k][1],
                       format("birk " HYDROGEN "--backend portable %s", FAULTS[k][0]));
    expect_refusal(2, "is for a mechanism", "birk sweep kaps --isothermal");
}

Test(mechanism, refuses_files_past_its_limits) {
    text bomb = text_create(memory()), nest = text_create(memory());
    text_add(&bomb, "a0: &a0 [x, x]\n");
    for (int k = 1; k < 40; k++) text_printf(&bomb, "a%d: &a%d [*a%d, *a%d]\n", k, k, k - 1, k - 1);
    for (int k = 0; k < 100000; k++) text_add(&nest, "[");
    expect_refusal(2, "aliases", format("birk check %s", write_file("bomb.yaml", bomb.data)));
    expect_refusal(2, "64 levels", format("birk check %s", write_file("nest.yaml", nest.data)));
}

Test(mechanism, is_found_in_cantera_data_as_windows_saves_it) {
    write_file("m.yaml", SMALL);
    const finished run =
        shell("mkdir data && sed 's/$/\\r/' m.yaml | iconv -t UTF-16 > data/W.YML && "
              "CANTERA_DATA=/nowhere:data birk sweep W.YML --backend portable --t1 1");
    WITHIN(csv_number(csv_parse(run.out), 0, "X_A"), exp(-1), 1e-6);
}
