/* The model format. */
#include <unistd.h>

#include "support.h"

static double start_value(const char *model_text, const char *name) {
    birk_model *model = NULL;
    double value = NAN;
    OK(birk_model_parse(model_text, "m.ode", &model));
    OK(birk_model_default(model, name, &value));
    birk_model_free(model);
    return value;
}

Test(model, evaluates_formulas) {
    static const struct {
        const char *formula;
        double value;
    } CASES[] = {
        {"-2^2", -4},           {"2^-1", 0.5},
        {"2**3*2", 16},         {"8/2/2", 2},
        {"1-2-3", -4},          {"mod(-7,3)", 2},
        {"heav(0)", 1},         {"sign(0)", 0},
        {"3-1>1", 1},           {"1<2&2<1|1", 1},
        {"not(2)", 0},          {"if (1==1) then (5) else (1/0)", 5},
        {"log(exp(2))", 2},     {"flr(-0.5)+ceil(0.2)", 0},
        {"1D-3", 1e-3},         {".5e1", 5},
        {"max(1,min(3,2))", 2}, {"ATAN2(1,1)*4/PI", 1},
        {"\u22123", -3},        {"besselj(0,0)", 1},
        {"wrightomega(1)", 1},  {"2!=3", 1},
    };
    for (int k = 0; k < COUNT(CASES); k++)
        cr_expect(fabs(start_value(format("y'=0\ny(0)=%s", CASES[k].formula), "y") -
                       CASES[k].value) < 1e-15,
                  "%s", CASES[k].formula);
}

Test(model, reads_every_kind_of_statement) {
    static const struct {
        const char *model, *name;
        double value;
    } CASES[] = {
        {"params a=1 b = 2, c,\ndY/dT=0\ni y=a+b+c", "Y", 3},
        {"p = 2\nnum n=3\n!b=n*a\nparm a=1/4\ny'=p\ninit y=1\ninit y=b", "y", 0.75},
        {"par K=1,k=2,T=5\ny'=0\ninit y=K+10*k+100*T", "y(0)", 521},
        {"par x=7\nf(x,b)=x*b+g(1)\ng(u)=u+x\ny'=0\ninit y=f(2,3)", "y", 14},
        {"x[1..3]'=x[j-1]\nx[0]=5\ninit x[1..3]=[j]*x0", "x3", 15},
        {"%[1..2]\nu[j]'=v[j]\nv[j]'=0\nv[j](0)=[2*j+1]\n%", "v2", 5},
        {"\" note\n% words\n# more\npar 2B=4 # trailing\ny'=\\\n 2B\ninit y=2B\nd\nanything", "y",
         4},
        {"par delta=0.1\ny'=0\n@ t0=1, total=2/delta, meth=cvode xp=y\nset a {delta=2}\nbdry "
         "y-1\nonly y",
         "t1", 21},
        {"y'=0", "t1", 20},
        {"x[1..2]'=0\nx[1..2](0)=[j", "x2", 2},
        {"\xef\xbb\xbfpar \xce\xbc=3\r\ny'=0\rinit y=\xce\xbc\r\n", "y", 3},
        {"# caf\xe9\ny'=0\ninit\xa0y=2", "y", 2},
    };
    for (int k = 0; k < COUNT(CASES); k++)
        cr_expect_eq(start_value(CASES[k].model, CASES[k].name), CASES[k].value, "%s",
                     CASES[k].model);
}

static void expect_error(const char *model_text, const char *message) {
    birk_model *model = NULL;
    cr_expect_eq(birk_model_parse(model_text, "m.ode", &model), BIRK_ERROR_INPUT, "%.200s",
                 model_text);
    HAS(birk_error_message(), message);
}

Test(model, names_the_place_and_the_cause) {
    static const char *const CASES[][2] = {
        {"par k2=1\n\ny' = 1 + \\\n  k22*y", "m.ode:4:3: unknown name 'k22'; did you mean 'k2'?"},
        {"y'=(1+y", "m.ode:1:8: expected ')'"},
        {"y'=2^3^y", "1:7: a^b^c"},
        {"y'=sine(y)", "did you mean 'sin'"},
        {"y'=max(y)", "takes 2 arguments"},
        {"a=b\nb=a\ny'=a", "depends on itself"},
        {"f(x)=f(x)\ny'=1", "depends on itself"},
        {"y'=1\ny'=2", "2:1: 'y' is already declared on line 1"},
        {"par ab=1,AB=2\ny'=Ab", "differ only in case"},
        {"y'=1\ninit z=1", "unknown state 'z'"},
        {"par a=0,5\ny'=a", "decimal point"},
        {"par a=1", "no equation"},
        {"x[1..3]'=x[j+1]", "1:10: unknown name 'x4'"},
        {"y'=delay(y,1)", "1:4: a delay"},
        {"wiener w\ny'=w", "1:1: noise"},
        {"u(t)=int{exp(-t)#u}", "an integral"},
        {"y'=y\n@ meth=discrete", "2:3: a map"},
        {"y(t+1)=y", "a map"},
        {"markov z 2", "Markov"},
        {"special k=conv(1)", "special"},
        {"export {x} {y}", "export"},
        {"y'=1\nexact y=y", "cannot depend on the states"},
        {"table w missing.tab\ny'=1", "missing.tab is missing"},
        {"y'=1\nglobal 1 y {q=1}", "unknown state or parameter 'q'"},
    };
    for (int k = 0; k < COUNT(CASES); k++) expect_error(CASES[k][0], CASES[k][1]);
}

Test(model, has_limits) {
    text deep = text_create(memory()), doubling = text_create(memory());
    text_add(&deep, "y'=");
    for (int k = 0; k < 100000; k++) text_add(&deep, "(");
    expect_error(deep.data, "nested past the limit");
    text_add(&doubling, "f0(x)=x\ny'=f60(y)\n");
    for (int k = 1; k <= 60; k++) text_printf(&doubling, "f%d(x)=f%d(x)+f%d(x)\n", k, k - 1, k - 1);
    expect_error(doubling.data, "functions expand past the limit");
    expect_error("x[1..5001]'=0", "limit of 5000 states");
    expect_error("x[1..999999999]'=0", "limit of 100000 elements");
}

Test(model, of_5000_states_is_solved) {
    csv rows =
        sweep("portable", "x0=1\nx5001=1\nx[1..5000]'=1e4*(x[j-1]-2*x[j]+x[j+1])+1-x[j]", "--t1 1");
    NEAR(csv_number(rows, 0, "x2500"), 1 - exp(-1), 1e-6);
}

Test(model, check_points_out_what_xppaut_reads_otherwise) {
    const char *out =
        shell("birk check %s", write_file("m.ode", "par a=1/4\ny'=q+(y-1>a)\nq=r\nr=2^-1\nz'=y"))
            .out;
    HAS(out, "states (2): y=0 z=0");
    HAS(out, "parameters (1): a=0.25");
    HAS(out, "3 of 4 Jacobian entries");
    HAS(out, "m.ode:1:7: XPPAUT reads only a leading number");
    HAS(out, "m.ode:3:3: this intermediate is defined further down");
    HAS(out, "m.ode:2:10: XPPAUT applies this operator before");
    HAS(out, "m.ode:4:5: XPPAUT needs parentheses");
}

Test(model, names_never_reach_the_compiler) {
    csv rows = sweep(
        "cpu",
        "par int=2,steps=1\nreturn'=-int*return\nstatus'=steps\ninit return=1\naux system=status",
        "--t1 1 --vary steps=3");
    NEAR(csv_number(rows, 0, "return"), exp(-2), 1e-6);
    NEAR(csv_number(rows, 0, "system"), 3, 1e-12);
    cr_expect(same(csv_text(rows, 0, "_status"), "ok") && same(csv_text(rows, 0, "_system"), "0") &&
              csv_number(rows, 0, "_steps") >= 1);
}

#define XPPAUT "/usr/share/doc/xppaut"

static bool agrees(csv wanted, int first, int end) {
    csv got = birk("sweep " XPPAUT "/%s --t1 %s --rtol 1e-9 --atol 1e-12 --backend portable",
                   csv_text(wanted, first, "file"), csv_text(wanted, first, "t"));
    double largest = 0;
    bool all = true;
    for (int k = first; k < end; k++) largest = fmax(largest, fabs(csv_number(wanted, k, "value")));
    for (int k = first; k < end; k++) {
        const double value = csv_number(wanted, k, "value");
        all &= fabs(csv_number(got, 0, csv_text(wanted, k, "variable")) - value) <=
               csv_number(wanted, k, "rtol") * (fabs(value) + 1e-3 * largest + 1e-6);
    }
    return all;
}

Test(model, agrees_with_xppaut_on_its_examples) {
    need_file(XPPAUT "/examples/ode/lorenz.ode", "Debian's xppaut package has it");
    csv wanted = csv_parse(reference_file("xppaut-examples.csv"));
    int files = 0;
    for (int first = 0, end = 0; first < wanted.rows.count; first = end, files++) {
        while (end < wanted.rows.count &&
               same(csv_text(wanted, end, "file"), csv_text(wanted, first, "file")))
            end++;
        cr_expect(agrees(wanted, first, end), "%s", csv_text(wanted, first, "file"));
    }
    cr_expect_eq(files, 63);
}
