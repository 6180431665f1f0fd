/* SBML files that are faulty, too large, or that name others. */
#include "sbml_text.h"

#define COMP \
    "xmlns:comp='http://www.sbml.org/sbml/level3/version1/comp/version1' comp:required='true'"
static const char SUBMODEL[] =
    "<comp:listOfSubmodels><comp:submodel comp:id='s' comp:modelRef='e'/></comp:listOfSubmodels>";

static void refuses(const char *document, const char *message) {
    expect_refusal(2, message, format("birk check %s", write_file("m.xml", document)));
}
static void refuses_model(const char *content, const char *message) {
    refuses(sbml_document("", content, ""), message);
}
static const char *with_rate(const char *formula) {
    return MODEL(parameters("x=1"), LIST_OF("Rules", rule("rateRule", "x", formula)));
}

Test(sbml_files, name_what_is_not_supported) {
    refuses_model(with_rate("(delay x 1)"), "m.xml:4: delay() is not supported");
    refuses_model(
        MODEL(parameters("x=1"), LIST_OF("Events", EVENT("(gt time 1)", "x", "1", .priority = "1"),
                                         EVENT("(gt time 1)", "x", "2", .priority = "1"))),
        "random event order");
    refuses(
        sbml_document(
            "xmlns:q='http://www.sbml.org/sbml/level3/version1/qual/version1' q:required='true'",
            "", ""),
        "m.xml:1: the package 'q'");
    refuses(sbml_document("xmlns:spatial='http://www.sbml.org/sbml/level3/version1/spatial/"
                          "version1' spatial:required='true'",
                          "", ""),
            "the package 'spatial'");
    refuses("<sbml xmlns='http://www.sbml.org/sbml/level2' level='2' "
            "version='1'><model>\n<listOfReactions><reaction id='r' "
            "fast='true'/></listOfReactions></model></sbml>",
            "m.xml:2: 'r' is a fast reaction");
}

Test(sbml_files, name_the_place_and_cause_of_a_fault) {
    refuses_model(with_rate("y"), "m.xml:4: the model has no 'y'");
    refuses_model(with_rate("(f x)"), "no function 'f'");
    refuses_model(with_rate("(divide x)"), "m.xml:4:");
    refuses_model(with_rate("(curl x)"), "m.xml:4:");
    refuses_model(parameters("x=1 x=2"), "'x' is already used on line 3");
    refuses_model(parameters("x=one"), "m.xml:3:");
    refuses_model("<listOfThings/>",
                  "m.xml:2: Encountered unrecognized element: Element 'listOfThings'");
    refuses_model(MODEL(parameters("a b"), LIST_OF("Rules", rule("assignmentRule", "a", "b"),
                                                   rule("assignmentRule", "b", "a"))),
                  "in terms of itself");
    refuses("<html></html>", "not SBML");
}

Test(sbml_files, run_despite_units_and_annotations) {
    const char *content =
        MODEL("<notes>plain</notes><annotation><mine/></annotation>",
              LIST_OF("UnitDefinitions", "<unitDefinition id='u'><listOfUnits><unit "
                                         "kind='furlong'/></listOfUnits></unitDefinition>"),
              with_rate("(minus x)"), LIST_OF("Constraints", rule("constraint", NULL, "(gt x 0)")));
    const finished run = shell(
        "sed 's/$/\\r/' %s | iconv -t UTF-16 > W.XML && birk sweep W.XML --backend portable --t1 1",
        sbml_file(content));
    HAS(run.err, "does not check this constraint");
    NEAR(csv_number(csv_parse(run.out), 0, "x"), exp(-1), 1e-6);
}

static const char *repeated(const char *part, int count) {
    text all = text_create(memory());
    for (int k = 0; k < count; k++) text_add(&all, part);
    return all.data;
}

Test(sbml_files, have_limits) {
    const char *whole = sbml_document("", with_rate("x"), "");
    refuses(format("%.*s", (int)strlen(whole) - 20, whole), "cut short");
    refuses(format("<!DOCTYPE sbml [<!ENTITY e SYSTEM 'other.txt'>]>%s", whole), "no entities");
    refuses_model(with_rate(format("%sx%s", repeated("(minus ", 1000), repeated(")", 1000))),
                  "1000 levels");
    refuses_model(with_rate(format("(plus%s)", repeated(" x", 20000))), "20000 elements");
    const csv rows = birk("sweep %s --backend portable --t1 1",
                          sbml_file(with_rate(format("(plus%s)", repeated(" 1", 5000)))));
    NEAR(csv_number(rows, 0, "x"), 5001, 1e-8);
}

static const char *naming(const char *source) {
    return sbml_document(
        COMP, SUBMODEL,
        format("<comp:listOfExternalModelDefinitions><comp:externalModelDefinition comp:id='e' "
               "comp:source='%s' comp:modelRef='m'/></comp:listOfExternalModelDefinitions>",
               source));
}

Test(sbml_files, take_other_models_from_their_own_folder_alone) {
    static const char *const OUTSIDE[] = {"../part.xml", "link.xml", "urn:birk:part.xml",
                                          "https:part.xml"};
    shell("mkdir -p in/deep beside && ln -s ../part.xml in/link.xml");
    write_file("part.xml", sbml_document("", with_rate("1"), ""));
    write_file("in/deep/part.xml", sbml_document("", with_rate("2"), ""));
    write_file("in/deep/middle.xml", naming("part.xml"));
    write_file("in/m.xml", naming("deep/middle.xml"));
    NEAR(
        csv_number(
            csv_parse(succeed("cd beside && birk sweep ../in/m.xml --backend portable --t1 1").out),
            0, "s__s__x"),
        3, 1e-9);
    for (int k = 0; k < COUNT(OUTSIDE); k++)
        expect_refusal(2, "not a file in the model's folder",
                       format("birk check %s", write_file("in/m.xml", naming(OUTSIDE[k]))));
    expect_refusal(2, "is not there",
                   format("birk check %s", write_file("in/m.xml", naming("part.xml"))));
    refuses(naming("m.xml"), "contain themselves");
}
