#include "differences.h"

void expect_differences(const char *run, const char *column, const char *input, double value) {
    const double step = 1e-4 * value;
    const csv own = birk("sweep %s --set '%s=%.17g' --sensitivity '%s'", run, input, value, input),
              near = birk("sweep %s --vary '%s=%.17g,%.17g' --rtol 1e-13 --atol 1e-20", run, input,
                          value - step, value + step);
    for (int j = 0, count = own.rows.count; j < count; j++) {
        const double wanted =
            (csv_number(near, count + j, column) - csv_number(near, j, column)) / (2 * step);
        const double got = csv_number(own, j, format("d(%s)/d(%s)", column, input));
        cr_expect(fabs(got - wanted) <= 100 * (1e-6 * fabs(wanted) + 1e-10 / fmax(value, 1)),
                  "%s: d(%s)/d(%s) is %.10g, not %.10g", run, column, input, got, wanted);
    }
}
