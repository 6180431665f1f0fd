/* What the option table says of its options. */
#include "base/options.h"
#include "support.h"

/* The resume hash takes the options in this order. */
Test(options, keep_the_order_of_the_first_releases) {
    static const char *const ORDER[] = {"vary",      "seed",     "rtol", "at",
                                        "max-steps", "max-step", "plot", "plot-column",
                                        "columns",   "phase",    "by",   "sensitivity"};
    birk_options *options = options_copy(memory(), NULL);
    for (int k = COUNT(ORDER) - 1; k >= 0; k--) OK(birk_options_set(options, ORDER[k], "1"));
    const int_list given = options_given(memory(), options);
    cr_assert_eq(given.count, COUNT(ORDER));
    for (int k = 0; k < given.count; k++) cr_expect_str_eq(option_name(given.items[k]), ORDER[k]);
}

Test(options, name_those_that_they_need) {
    static const char *const CASES[][2] = {{"--keep a", "--keep needs --params or --records"},
                                           {"--sampler lhs", "--sampler needs --samples"},
                                           {"--rule cauchy", "--rule needs --nodes"},
                                           {"--plot-column y1", "--plot-column needs --plot"},
                                           {"--plot-x log", "--plot-x needs --plot"},
                                           {"--plot-y log", "--plot-y needs --plot"},
                                           {"--by mu", "--by needs --summary"},
                                           {"--quantiles 0.5", "--quantiles needs --summary"}};
    for (int k = 0; k < COUNT(CASES); k++)
        expect_refusal(2, CASES[k][1], format("birk sweep kaps %s", CASES[k][0]));
}
