/* Each vector width and compiler of the cpu back end. */
#include "support.h"

COMPILING(vectors, of_every_width_agree) {
#ifdef __x86_64__
    static const char *const FLAGS[] = {"-mno-avx512f", "-mno-avx"};
    const char *command = "birk sweep $EXAMPLES/neuron.ode --vary current=lin:0:20:11 --t1 2 "
                          "--steps 100 --backend cpu";
    for (int k = 0; k < COUNT(FLAGS); k++)
        expect_agreement(csv_parse(succeed("BIRK_CFLAGS=%s %s", FLAGS[k], command).out),
                         csv_parse(succeed("%s", command).out), 1e-11, FLAGS[k]);
#else
    cr_skip_test("only x86-64 has several widths");
#endif
}

Test(vectors, have_an_exp_within_one_unit_over_its_whole_range) {
    csv rows = sweep("cpu", "par x\ny'=0\naux e=exp(x)\naux none=exp(sqrt(-1-x^2))",
                     "--vary x=lin:-760:720:20001 --t1 0");
    for (int k = 0; k < rows.rows.count; k++) {
        const double got = csv_number(rows, k, "e"), wanted = exp(csv_number(rows, k, "x"));
        cr_assert(got == wanted || got == nextafter(wanted, 0) ||
                      got == nextafter(wanted, INFINITY),
                  "exp(%s)", csv_text(rows, k, "x"));
        cr_assert(isnan(csv_number(rows, k, "none")));
    }
}

/* Against long double, which has at least 11 more bits on x86-64 and AArch64. The second range has
 * the subnormal results, and the third the overflow. */
Test(vectors, of_every_width_have_an_exact_enough_exp) {
    static const char *const RANGES[] = {"lin:-708:709:10007", "lin:-747:-707:4001",
                                         "lin:709:711:2001", "lin:-1:1:4001",
                                         "0,1e-300,-1e-300,1e-17,1e10,-1e10,1e308,-1e308"};
    write_file("m.ode", "par x\ny'=0\naux e=exp(x)\naux high=exp(1/(x-x))\n"
                        "aux low=exp(-1/(x-x))\naux none=exp(sqrt(-1-x^2))");
    for (int lanes = 2; lanes <= 8; lanes *= 2) {
        for (int range = 0; range < COUNT(RANGES); range++) {
            const csv rows = csv_parse(succeed("BIRK_PORTABLE_LANES=%d birk sweep m.ode --t1 0 "
                                               "--backend portable --vary x=%s",
                                               lanes, RANGES[range])
                                           .out);
            for (int k = 0; k < rows.rows.count; k++) {
                const long double wanted = expl(csv_number(rows, k, "x"));
                const double got = csv_number(rows, k, "e"), nearest = (double)wanted;
                const double unit = nextafter(nearest, INFINITY) - nearest;
                cr_assert(got == nearest || fabsl(got - wanted) <= (lanes < 8 ? 1 : 1.02) * unit,
                          "exp(%s) in %d lanes", csv_text(rows, k, "x"), lanes);
            }
            cr_expect(csv_number(rows, 0, "high") == INFINITY && csv_number(rows, 0, "low") == 0);
            cr_expect(isnan(csv_number(rows, 0, "none")));
        }
    }
}

/* The functions nest, share operands and are outputs themselves, so the compiled order differs. */
COMPILING(vectors, give_the_same_bits_with_their_functions_clustered) {
    write_file("m.ode", "par a=1\nu=exp(-a*x)\nv=log(2+u*y)\nx'=exp(sin(v)-u)-x\ny'=u\n"
                        "z'=(1+u)^v*exp(-z)-atan2(u,v)\naux w=exp(u)+exp(exp(v))");
    const char *command = "birk sweep m.ode --t1 2 --vary a=lin:1:2:9 --backend";
    expect_same_output(format("%s cpu", command), format("%s portable", command));
}

COMPILING(vectors, compile_with_clang_here_and_for_neon) {
    if (shell("clang --version").status != 0) cr_skip_test("clang is missing");
    cr_expect_lt(
        csv_number(
            csv_parse(succeed("BIRK_CC=clang birk sweep prothero-robinson --backend cpu").out), 0,
            "error"),
        1e-6);
    write_file(
        "neon-cc",
        "#!/bin/sh\nfor word; do case $word in *.c) clang --target=aarch64-linux-gnu -isystem "
        "/usr/aarch64-linux-gnu/include -O2 -w -S -o neon.s \"$word\";; esac; done\n");
    need_file("/usr/aarch64-linux-gnu/include/math.h", "libc6-dev-arm64-cross has it");
    shell("chmod +x neon-cc; BIRK_CC=./neon-cc birk sweep prothero-robinson --backend cpu");
    cr_expect_eq(shell("grep -q 'fmla.*2d' neon.s").status, 0);
}
