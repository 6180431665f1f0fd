/* Nothing at the interfaces is silent or misleading. */
#include "support.h"

#define KAPS "birk sweep kaps --backend portable "

static birk_code solver_with(const char *const settings[][2], int count, birk_solver **solver) {
    static birk_model *model;
    birk_options *options = NULL;
    if (!model) OK(birk_model_open("kaps", &model));
    OK(birk_options_create(&options));
    OK(birk_options_set(options, "backend", "portable"));
    for (int k = 0; k < count; k++) OK(birk_options_set(options, settings[k][0], settings[k][1]));
    const birk_code code = birk_solver_create(model, options, solver);
    birk_options_free(options);
    return code;
}

Test(interface, refuses_output_times_past_the_end) {
    const char *const settings[][2] = {{"at", "1,100"}, {"t1", "50"}};
    birk_solver *solver = NULL;
    double end = 60;
    cr_expect_eq(solver_with(settings, 2, &solver), BIRK_ERROR_INPUT);
    HAS(birk_error_message(), "100 lies outside the interval from 0 to 50");
    OK(solver_with(settings, 1, &solver));
    cr_expect_eq(birk_solver_run(solver, 2), BIRK_ERROR_INPUT);
    OK(birk_solver_bind_input(solver, "t1", &end, 0));
    cr_expect_eq(birk_solver_run(solver, 2), BIRK_ERROR_INPUT);
    end = 100;
    OK(birk_solver_run(solver, 2));
    birk_solver_free(solver);
}

Test(interface, verifies_in_place) {
    const char *const settings[][2] = {{"verify", "1"}};
    birk_solver *solver = NULL;
    double y2 = 1, estimate = NAN;
    OK(solver_with(settings, 1, &solver));
    OK(birk_solver_bind_input(solver, "y2", &y2, sizeof y2));
    OK(birk_solver_bind_output(solver, "y2", &y2, sizeof y2));
    OK(birk_solver_bind_output(solver, "error_estimate", &estimate, sizeof estimate));
    OK(birk_solver_run(solver, 1));
    NEAR(y2, exp(-1), 1e-6);
    cr_expect(estimate > 0 && estimate < 1);
    birk_solver_free(solver);
}

Test(interface, greys_only_the_cells_that_failed) {
    write_file("m.ode", "par a,b\ny'=a*y^2\ninit y=1\n@ total=2");
    write_file("t.csv", "a,b\n0,0\n1,1\n0.1,2\n");
    shell("birk sweep m.ode --backend portable --params t.csv --plot p.svg");
    cr_expect_str_eq(shell("grep -c c8c8c8 p.svg").out, "1\n");
}

Test(interface, keeps_numbers_as_numbers_and_formulas_as_text) {
    write_file("t.csv", "mu,note\n1,-5\n2,+1.5e3\n3,-5+A1\n4,=1\n");
    csv rows = birk("sweep kaps --backend portable --params t.csv --keep note");
    static const char *const WANTED[] = {"-5", "+1.5e3", "\"'-5+A1\"", "\"'=1\""};
    for (int k = 0; k < COUNT(WANTED); k++) cr_expect_str_eq(csv_text(rows, k, "note"), WANTED[k]);
}

Test(interface, warns_of_a_header_that_numpy_refuses) {
    write_file("m.ode", "x[1..700]'=0");
    HAS(shell("birk sweep m.ode --backend portable -o o.npy").err, "max_header_size=");
    cr_expect(!strstr(shell(KAPS "-o o.npy").err, "warning"));
}

Test(interface, finds_an_unwritable_plot_before_solving) {
    expect_refusal(1, "cannot write no/p.svg",
                   "timeout 60 " KAPS "--vary mu=log:1:2:1e12 --summary --plot no/p.svg");
    finished run = shell("birk converge kaps --backend portable --steps 2,4 --plot no/p.svg");
    cr_expect(run.status == 1 && !*run.out, "%s", run.out);
}

Test(interface, writes_to_dev_stdout) {
    HAS(shell("echo before; " KAPS "-o /dev/stdout").out, "before\nsystem,t,");
    HAS(shell(KAPS "-o /dev/fd/3 3>&1 | cat").out, "system,t,");
    HAS(shell("birk converge kaps --backend portable --steps 2,4 -o /dev/stdout").out, "steps");
}

Test(interface, tells_of_a_first_compile_and_leaves_nothing_when_interrupted) {
    write_file(
        "slow",
        "#!/bin/sh\nwhile [ \"$1\" != -o ]; do shift; done\ntouch \"$2\" started\nexec sleep 60\n");
    finished run = shell(
        "chmod +x slow; BIRK_CC=./slow BIRK_CACHE_DIR=$PWD/cache env --default-signal birk sweep "
        "kaps --backend cpu & "
        "until [ -e started ]; do sleep 0.05; done; kill -INT $!; wait $!; echo $?; ls -A cache");
    cr_expect_str_eq(run.out, "130\n");
    HAS(run.err, "compiling the kernel");
    HAS(run.err, "interrupted");
}

Test(interface, gives_the_cause_and_not_a_near_name) {
    static const char *const CASES[][2] = {
        {"--set n=2", "'n' is a constant"},
        {"--vary k2=1,2", "'k2' is a constant"},
        {"--set r=2", "'r' is an intermediate"},
        {"--set q=2", "'q' is an aux value"},
        {"--set 'k(0)=2'", "'k' is a parameter"},
        {"--params t.csv", "'t' is the time; a system starts at 't0' and ends at 't1'"},
        {"--vary k=1,2 --plot p.svg --plot-column 'max(v)'", "'max(v)' needs --extrema"},
        {"--vary k=1,2 --plot p.svg --plot-column rejected", "needs --stats"},
    };
    write_file("m.ode", "par k=1\nnumber n=1\n!k2=2*k\nr=k*v\nv'=-r\naux q=n");
    write_file("t.csv", "k,t\n1,2\n");
    for (int k = 0; k < COUNT(CASES); k++)
        expect_refusal(2, CASES[k][1],
                       format("birk sweep m.ode --backend portable %s", CASES[k][0]));
}
