/* What SBML models mean, against closed forms. */
#include "sbml_text.h"

static csv solved(const char *backend, const char *content, const char *options) {
    return birk("sweep %s --backend %s --rtol 1e-9 %s", sbml_file(content), backend, options);
}

EVERY_BACKEND(sbml, follows_swept_values_through_a_delayed_event) {
    const csv rows = birk("sweep $EXAMPLES/dosing.xml --backend %s --vary dose=100,200 --t1 20 "
                          "--columns 'drug,amount(drug),doses,elimination'",
                          backend);
    const double again = 10 * log(4) + 2, first = (5 * exp(-0.2) + 20) * exp(-0.1 * (20 - again));
    NEAR(csv_number(rows, 0, "drug"), first, 1e-5);
    NEAR(csv_number(rows, 0, "amount(drug)"), 5 * first, 1e-4);
    NEAR(csv_number(rows, 0, "elimination"), 0.5 * first, 1e-5);
    NEAR(csv_number(rows, 1, "drug"), 40 * exp(-2), 1e-5);
    cr_expect(csv_number(rows, 0, "doses") == 2 && csv_number(rows, 1, "doses") == 1);
}

static const char *growing_cell(void) {
    return MODEL(
        LIST_OF("Compartments", "<compartment id='V' size='2' constant='false'/>"),
        LIST_OF("Species",
                "<species id='S' compartment='V' initialConcentration='3' conversionFactor='c' "
                "hasOnlySubstanceUnits='false' boundaryCondition='false' constant='false'/>",
                "<species id='B' compartment='V' initialAmount='4' hasOnlySubstanceUnits='false' "
                "boundaryCondition='true' constant='false'/>"),
        parameters("c=0.5 k=100 r"),
        LIST_OF("Rules", rule("rateRule", "V", "1"), rule("assignmentRule", "n", "time"),
                rule("assignmentRule", "r", "(rateOf B)")),
        LIST_OF("Reactions", "<reaction id='R' reversible='false'>",
                LIST_OF("Reactants",
                        "<speciesReference species='B' stoichiometry='1' constant='true'/>"),
                LIST_OF("Products", "<speciesReference id='n' species='S' constant='false'/>"),
                "<kineticLaw>", mathml("k"),
                LIST_OF("LocalParameters", "<localParameter id='k' value='1'/>"),
                "</kineticLaw></reaction>"));
}

Test(sbml, keeps_amounts_as_a_compartment_grows) {
    const csv rows = solved("portable", growing_cell(), "--vary R.k=3 --t1 2");
    NEAR(csv_number(rows, 0, "S"), (6 + 0.5 * 3 * 2) / 4, 1e-9);
    NEAR(csv_number(rows, 0, "B"), 1, 1e-9);
    NEAR(csv_number(rows, 0, "r"), -0.25, 1e-9);
    NEAR(csv_number(rows, 0, "V"), 4, 1e-9);
}

Test(sbml, solves_algebraic_rules_and_calls_functions) {
    const char *square =
        "<functionDefinition id='f'><math "
        "xmlns='http://www.w3.org/1998/Math/MathML'><lambda><bvar><ci>x</ci></bvar>"
        "<apply><times/><ci>x</ci><ci>x</ci></apply></lambda></math></functionDefinition>";
    const csv rows =
        solved("portable",
               MODEL(LIST_OF("FunctionDefinitions", square), parameters("x=1 y z=1 w"),
                     LIST_OF("InitialAssignments", rule("initialAssignment", "w", "y")),
                     LIST_OF("Rules", rule("rateRule", "x", "1"),
                             rule("algebraicRule", NULL, "(minus (times 2 y) x)"),
                             rule("algebraicRule", NULL, "(minus (f z) x)"))),
               "--t1 3 --columns y,z,w");
    NEAR(csv_number(rows, 0, "y"), 2, 1e-9);
    NEAR(csv_number(rows, 0, "z"), 2, 1e-8);
    NEAR(csv_number(rows, 0, "w"), 0.5, 0);
}

Test(sbml, runs_a_model_without_states) {
    const csv rows =
        solved("portable",
               MODEL(parameters("a b c"),
                     LIST_OF("Rules", rule("assignmentRule", "a", "(arcsinh (minus time))"),
                             rule("assignmentRule", "b", "(factorial (ceiling time))"),
                             rule("assignmentRule", "c", "(rem (minus time) 2)"))),
               "--at 0,4.5");
    NEAR(csv_number(rows, 1, "a"), asinh(-4.5), 1e-15);
    NEAR(csv_number(rows, 1, "b"), 120, 0);
    NEAR(csv_number(rows, 1, "c"), -0.5, 0);
}

Test(sbml, takes_a_trigger_as_a_truth_value) {
    const csv rows =
        solved("portable",
               MODEL(parameters("a=0 b=0 c=0 d=0"),
                     LIST_OF("Events", EVENT("(gt time 0)", "a", "(plus a 1)", .delay = "0"),
                             EVENT("(not (gt time 1))", "b", "1"),
                             EVENT("(geq time 0)", "c", "1", .starts_false = true),
                             EVENT("(geq time 0)", "d", "1"))),
               "--at 0,2");
    cr_expect(csv_number(rows, 0, "a") == 0 && csv_number(rows, 1, "a") == 1 &&
              csv_number(rows, 0, "c") == 1);
    cr_expect(csv_number(rows, 1, "b") == 0 && csv_number(rows, 1, "d") == 0);
}

Test(sbml, fires_once_at_an_exact_time) {
    const csv rows =
        solved("portable",
               MODEL(parameters("at=1 once=0 often=0"),
                     LIST_OF("Events", EVENT("(eq time at)", "once", "(plus once 1)"),
                             EVENT("(eq (rem time at) 0)", "often", "(plus often 1)"))),
               "--vary at=lin:2.6:3.3:500 --t1 10");
    for (int k = 0; k < rows.rows.count; k++)
        cr_expect(csv_number(rows, k, "once") == 1 && csv_number(rows, k, "often") == 3, "at=%s",
                  csv_text(rows, k, "at"));
}

Test(sbml, orders_events_and_drops_those_that_do_not_persist) {
    const csv rows = solved(
        "portable",
        MODEL(parameters("x=1 early=0 late=0 dropped=0 waited=0"),
              LIST_OF("Events", EVENT("(geq time 1)", "early", "x", .priority = "1"),
                      EVENT("(geq time 1)", "late", "x", .priority = "2", .late_values = true),
                      EVENT("(and (geq time 1) (lt x 2))", "dropped", "1", .priority = "0",
                            .fleeting = true),
                      EVENT("(geq time 1)", "x", "5", .priority = "3"),
                      EVENT("(lt 2 time 3)", "waited", "1", .delay = "2", .fleeting = true))),
        "--t1 9");
    cr_expect(csv_number(rows, 0, "early") == 1 && csv_number(rows, 0, "late") == 5);
    cr_expect(csv_number(rows, 0, "dropped") == 0 && csv_number(rows, 0, "waited") == 0);
}

static csv some_failing(const char *content, const char *options) {
    return birk_may_fail("sweep %s --backend portable --rtol 1e-9 %s", sbml_file(content), options);
}

/* The trigger rises at 0.5, 1.5, and so on. */
Test(sbml, holds_sixteen_instances_of_an_event) {
    const csv rows =
        some_failing(MODEL(parameters("last=0 lag=1"),
                           LIST_OF("Events", EVENT("(geq (minus time (floor time)) 0.5)", "last",
                                                   "time", .delay = "lag"))),
                     "--vary lag=15.2,16.2,-1 --t1 20");
    cr_expect_str_eq(csv_text(rows, 0, "status"), "ok");
    NEAR(csv_number(rows, 0, "last"), 4.5, 1e-12);
    cr_expect_str_eq(csv_text(rows, 1, "status"), "too_many_pending");
    cr_expect_str_eq(csv_text(rows, 2, "status"), "not_finite");
}

Test(sbml, leaves_nothing_to_chance) {
    const csv rows =
        some_failing(MODEL(parameters("x=0 at=1"),
                           LIST_OF("Events", EVENT("(geq time 1)", "x", "1", .priority = "1"),
                                   EVENT("(geq time at)", "x", "2", .priority = "1"))),
                     "--vary at=1,2 --t1 3");
    cr_expect_str_eq(csv_text(rows, 0, "status"), "ambiguous_events");
    cr_expect_str_eq(csv_text(rows, 1, "status"), "ok");
    NEAR(csv_number(rows, 1, "x"), 2, 0);
}

Test(sbml, does_not_let_a_ball_sink_through_its_floor) {
    const csv rows = some_failing(
        MODEL(parameters("h=2 v=0"),
              LIST_OF("Rules", rule("rateRule", "h", "v"), rule("rateRule", "v", "-2")),
              LIST_OF("Events", EVENT("(lt h 1)", "v", "(times -0.5 v)"))),
        "--vary t1=1.5,9");
    cr_expect_str_eq(csv_text(rows, 0, "status"), "ok");
    NEAR(csv_number(rows, 0, "h"), 1.25, 1e-8);
    cr_expect_str_eq(csv_text(rows, 1, "status"), "chattering");
}

Test(sbml, follows_the_scale_of_its_units) {
    for (int power = -20; power <= 10; power += 15) {
        const char *model = MODEL(parameters(format("u=1e%d x=0 y=0", power)),
                                  LIST_OF("Rules", rule("rateRule", "x", "(times u (cos time))"),
                                          rule("rateRule", "y", "x")));
        const csv rows = birk("sweep %s --backend portable --t1 50", sbml_file(model));
        NEAR(csv_number(rows, 0, "y") / pow(10, power), 1 - cos(50), 1e-5);
    }
}

Test(sbml, reads_level_one) {
    write_file(
        "old.sbml",
        "<sbml xmlns='http://www.sbml.org/sbml/level1' level='1' version='2'><model name='m'>"
        "<listOfCompartments><compartment name='c'/></listOfCompartments>"
        "<listOfSpecies><species name='A' compartment='c' initialAmount='1'/></listOfSpecies>"
        "<listOfReactions><reaction name='r'><listOfReactants><speciesReference species='A' "
        "stoichiometry='3' denominator='2'/></listOfReactants>"
        "<kineticLaw "
        "formula='ceil(k)*pow(A,1)*log10(10)*log(exp(1))*sqrt(1)'><listOfParameters><parameter "
        "name='k' "
        "value='1.5'/></listOfParameters></kineticLaw></reaction></listOfReactions></model></"
        "sbml>");
    NEAR(csv_number(birk("sweep old.sbml --backend portable --t1 1"), 0, "A"), exp(-3), 1e-7);
}

Test(sbml, lists_what_can_be_set) {
    const char *out = shell("birk check $EXAMPLES/dosing.xml").out;
    HAS(out, "k1=0.1 \"Elimination rate\"");
    HAS(out, "drug=20 \"Drug\"");
    expect_refusal(2, "is a reaction",
                   "birk sweep $EXAMPLES/dosing.xml --t1 1 --set elimination=1");
}
