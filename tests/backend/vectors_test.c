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
