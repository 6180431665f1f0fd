/* argmax and argmin give the first of peaks that are equal within the tolerance. */
#include "support.h"

#define SPRING "par a=1,g=0\nx'=v\nv'=g*v-x\nv(0)=a"
static const double QUARTER = 1.5707963267948966;

static void expect_first_peaks(const char *backend, double rtol) {
    const csv rows = sweep(backend, SPRING,
                           format("--t1 50 --vary a=log:1e-2:1e4:13 --rtol %g --atol 1e-14 "
                                  "--columns 'argmax(x),argmin(x),argmax(x^2),max(x)/a'",
                                  rtol));
    for (int k = 0; k < rows.rows.count; k++) {
        NEAR(csv_number(rows, k, "argmax(x)"), QUARTER, 1e-7 + 10 * rtol);
        NEAR(csv_number(rows, k, "argmin(x)"), 3 * QUARTER, 1e-7 + 10 * rtol);
        NEAR(csv_number(rows, k, "argmax(x^2)"), QUARTER, 1e-7 + 10 * rtol);
        NEAR(csv_number(rows, k, "max(x)/a"), 1, rtol);
    }
}

EVERY_BACKEND(equal_peaks, give_the_first) { expect_first_peaks(backend, 1e-6); }

Test(equal_peaks, give_the_first_at_any_tolerance) {
    expect_first_peaks("portable", 1e-3);
    expect_first_peaks("portable", 1e-10);
}

Test(equal_peaks, yield_to_a_higher_one) {
    const csv rows = sweep("portable", SPRING, "--t1 50 --vary g=1e-5,-1e-5 --columns 'argmax(x)'");
    NEAR(csv_number(rows, 0, "argmax(x)"), 29 * QUARTER, 1e-4);
    NEAR(csv_number(rows, 1, "argmax(x)"), QUARTER, 1e-4);
    const csv tiny = sweep("portable", "x'=1", "--t1 50 --columns 'argmax(1e-14*x*sin(x))'");
    NEAR(csv_number(tiny, 0, "argmax(1e-14*x*sin(x))"), 29 * QUARTER, 0.1);
}

Test(equal_peaks, may_share_a_step_or_end_at_an_event) {
    csv rows = sweep("portable", "x'=1\ny=-((x-1)*(x-2))^2+1",
                     "--vary t1=lin:2.2:3:9 --steps 1 --columns 'argmax(y)'");
    for (int k = 0; k < rows.rows.count; k++) NEAR(csv_number(rows, k, "argmax(y)"), 1, 1e-6);
    rows = sweep("portable", "v'=2-v\nglobal 1 v-1 {v=0}", "--t1 50 --columns 'argmax(v)'");
    NEAR(csv_number(rows, 0, "argmax(v)"), log(2), 1e-6);
}
