/* Doses into SBML models, by records and by events, against closed forms. */
#include "differences.h"
#include "sbml_text.h"

static const char *species(const char *id, const char *start, bool is_boundary) {
    return format("<species id='%s' compartment='V' initialConcentration='%s' constant='false' "
                  "hasOnlySubstanceUnits='false' boundaryCondition='%s'/>",
                  id, start, is_boundary ? "true" : "false");
}

/* The amount of c decays at the rate k, by a reaction or by a rule for its concentration. */
static const char *vessel(bool by_rule, const char *rules) {
    const char *reaction =
        format("<reaction id='J' reversible='false'><listOfReactants><speciesReference species='c' "
               "stoichiometry='1' "
               "constant='true'/></listOfReactants><kineticLaw>%s</kineticLaw></reaction>",
               mathml("(times k c V)"));
    return sbml_file(
        MODEL(LIST_OF("Compartments", "<compartment id='V' size='20' constant='false'/>"),
              LIST_OF("Species", species("c", "0", false), species("b", "3", true)),
              parameters("k=0.1 g=0 W=10 F_c=0.5 ALAG_c=0.25"),
              LIST_OF("Rules", rules,
                      by_rule ? rule("rateRule", "c", "(minus (times (plus k g) c))") : ""),
              by_rule ? "" : LIST_OF("Reactions", reaction)));
}

Test(sbml_dosing, takes_amounts_whichever_state_is_kept) {
    const char *rules[] = {"", rule("assignmentRule", "V", "(times 3 W)"),
                           rule("rateRule", "V", "(times g V)")};
    const double wanted = 50 * exp(-0.475) + 100 * -expm1(-0.2) * exp(-0.175);
    for (int k = 0; k < 2 * COUNT(rules); k++) {
        const char *target = k / 2 == 2 ? "2" : "1";
        write_file("r.csv", format("ID,TIME,AMT,RATE,CMT\n1,0,100,.,%s\n1,1,40,10,%s\n1,5,.,.,.\n",
                                   target, target));
        const csv rows = birk(
            "sweep %s --backend portable --records r.csv --columns 'amount(c)' --set g=%g " TIGHT,
            vessel(k % 2, rules[k / 2]), k / 2 == 2 ? 0.3 : 0);
        MATCHES(rows, 0, "amount(c)", wanted);
    }
}

EVERY_BACKEND(sbml_dosing, keeps_amounts_when_a_record_changes_the_size) {
    write_file("r.csv", "ID,TIME,EVID,AMT,V\n1,0,1,100,20\n1,1,2,.,40\n1,2,2,.,5\n1,3,0,.,.\n");
    for (int by_rule = 0; by_rule <= is_portable(backend); by_rule++) {
        const csv rows =
            birk("sweep %s --backend %s --records r.csv --columns c,b --sensitivity V,k " TIGHT,
                 vessel(by_rule, ""), backend);
        const double c = 50 * exp(-0.275) / 5;
        MATCHES(rows, 0, "c", c);
        MATCHES(rows, 0, "d(c)/d(V)", -c / 5);
        MATCHES(rows, 0, "d(c)/d(k)", -2.75 * c);
        MATCHES(rows, 0, "b", 12);
        MATCHES(rows, 0, "d(b)/d(V)", 3.0 / 5 - 12.0 / 5);
    }
}

Test(sbml_dosing, resolves_small_doses_by_records) {
    write_file("r.csv", "ID,TIME,AMT\n1,0,1e-12\n1,40,.\n2,0,1e-21\n2,40,.\n");
    const csv rows = birk("sweep %s --backend portable --records r.csv", vessel(false, ""));
    NEAR(csv_number(rows, 0, "c") / 1e-12, exp(-3.975) / 40, 1e-8);
    NEAR(csv_number(rows, 1, "c") / 1e-21, exp(-3.975) / 40, 1e-8);
}

Test(sbml_dosing, resolves_what_events_and_inputs_bring) {
    const char *rates[] = {"(minus x)", "(minus u x)", "(minus (times D (geq time 3)) x)"};
    for (int k = 0; k < 2 * COUNT(rates); k++) {
        const double dose = k % 2 ? 1e-12 : 1e-20;
        const char *model =
            MODEL(parameters(format("x=0 u=0 D=%g", dose)),
                  LIST_OF("Rules", rule("rateRule", "x", rates[k / 2])),
                  k < 4 ? LIST_OF("Events", EVENT("(geq time 3)", k < 2 ? "x" : "u", "D")) : "");
        const csv rows = birk("sweep %s --backend portable --at 6,30", sbml_file(model));
        NEAR(csv_number(rows, 0, "x") / dose, k < 2 ? exp(-3) : 1 - exp(-3), 1e-5);
    }
}

Test(sbml_dosing, sees_the_time_that_a_trigger_equates) {
    static const struct {
        const char *trigger, *value;
        double wanted;
    } CASES[] = {{"(and (eq time (times (plus n 1) T)) (lt time (times 4 T)))", "(plus n 1)", 3},
                 {"(and (eq time (times (plus n 1) T)) (leq time (times 4 T)))", "(plus n 1)", 4},
                 {"(and (eq (times 2 T) time) (gt time (times 2 T)))", "1", 0},
                 {"(eq time (times 4 T))", "(floor (divide time T))", 4},
                 {"(eq (times 4 T) time)", "(ceiling (divide time T))", 4}};
    for (int k = 0; k < COUNT(CASES); k++) {
        const char *model = MODEL(parameters("n=0 T=1"),
                                  LIST_OF("Events", EVENT(CASES[k].trigger, "n", CASES[k].value)));
        const csv rows =
            birk("sweep %s --backend portable --t1 100 --vary T=log:0.01:10:200", sbml_file(model));
        for (int row = 0; row < rows.rows.count; row++)
            NEAR(csv_number(rows, row, "n"), CASES[k].wanted, 0);
    }
}

Test(sbml_dosing, orders_an_equality_by_priority) {
    const char *model = MODEL(
        parameters("n=1 T=1"),
        LIST_OF("Events",
                EVENT("(eq time T)", "n", "(times 2 n)", .priority = "1", .late_values = true),
                EVENT("(geq time T)", "n", "(plus n 1)", .priority = "2", .late_values = true)));
    const csv rows =
        birk("sweep %s --backend portable --t1 100 --vary T=log:0.01:10:50", sbml_file(model));
    for (int row = 0; row < rows.rows.count; row++) NEAR(csv_number(rows, row, "n"), 4, 0);
}

Test(sbml_dosing, starts_afresh_in_a_compartment_of_another_size) {
    write_file("r.csv",
               "ID,TIME,EVID,AMT,V\n1,0,1,1e-12,20\n1,1,2,.,40\n1,2,4,1e-12,5\n1,42,0,.,.\n");
    const csv rows = birk("sweep %s --backend portable --records r.csv", vessel(false, ""));
    NEAR(csv_number(rows, 0, "c") / 1e-12, exp(-3.975) / 10, 4e-8);
    MATCHES(rows, 0, "b", 3);
}
