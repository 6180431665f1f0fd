/* --plot */
#include "fixtures.h"

Test(plots, are_well_formed_and_escape_text) {
    static const char *const KINDS[][2] = {
        {"sweep '<a&b>.ode' --backend portable --vary a=log:1:1e4:5000", "mean in each bin"},
        {"sweep '<a&b>.ode' --backend portable --vary a=1,2,3 --vary b=lin:0:1:500", "<rect x="},
        {"sweep '<a&b>.ode' --backend portable --vary a=1,2 --at 0,1", "a=2"},
        {"sweep '<a&b>.ode' --backend portable --vary a=1,2 --at 0,1 --summary", "25% to 75%"},
        {"sweep '<a&b>.ode' --backend portable --vary a=1,2 --summary", "&#60;a&#38;b&#62;"},
        {"converge kaps --method gauss-2 --set mu=1", "slope -4"},
        {"converge kaps --method nIRK4 --vary mu=log:1:1e4:5", "experimental order"},
        {"tableau rk4", "Stability region"},
        {"bench --sizes 1,16", "systems a second"},
    };
    write_file("<a&b>.ode", COPY);
    for (int k = 0; k < COUNT(KINDS); k++) {
        finished run =
            shell("rm -f p.svg; birk %s --plot p.svg && xmllint --noout p.svg", KINDS[k][0]);
        cr_assert_eq(run.status, 0, "%s: %s", KINDS[k][0], run.err);
        cr_expect(strstr(read_file("p.svg"), KINDS[k][1]) && !strstr(read_file("p.svg"), "nan") &&
                      strlen(read_file("p.svg")) < 1000000,
                  "%s", KINDS[k][0]);
    }
}
