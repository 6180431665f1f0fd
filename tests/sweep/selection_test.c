/* birk_sweep_select() */
#include <fcntl.h>
#include <unistd.h>

#include "support.h"

static const int64_t CHOSEN[] = {17, 3, 4, 5, 3, 4, 5, 23, 0, 0};

static void free_model(void *model) { birk_model_free(model); }

static birk_sweep *sweep_of(const char *model_name, const char *settings) {
    birk_model *model = NULL;
    birk_options *options = NULL;
    birk_sweep *made = NULL;
    OK(birk_model_open(model_name, &model));
    OK(birk_options_create(&options));
    const string_list words = split(memory(), settings, ' ');
    for (int k = 0; k < words.count; k += 2)
        OK(birk_options_set(options, words.items[k], words.items[k + 1]));
    OK(birk_sweep_create(model, options, &made));
    birk_options_free(options);
    arena_defer(memory(), free_model, model);
    return made;
}

static const char *output_of(birk_sweep *s) {
    const int descriptor = open("rows.csv", O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    OK(birk_sweep_run(s, descriptor));
    close(descriptor);
    return read_file("rows.csv");
}

static void expect_rows_of_the_whole(birk_sweep *s) {
    const char *whole = output_of(s);
    const string_list lines = split(memory(), whole, '\n');
    const char *wanted = format("%s\n", lines.items[0]);
    size_t wanted_rows = 0, rows = 0, columns = 0;
    for (int k = 0; k < COUNT(CHOSEN); k++)
        FOR_EACH (line, lines) {
            if (!starts_with(*line, format("%d,", (int)CHOSEN[k]))) continue;
            wanted = format("%s%s\n", wanted, *line);
            wanted_rows++;
        }
    OK(birk_sweep_select(s, CHOSEN, COUNT(CHOSEN)));
    OK(birk_sweep_layout(s, &rows, &columns));
    cr_expect(rows == wanted_rows && rows >= COUNT(CHOSEN));
    cr_expect_str_eq(output_of(s), wanted);
    OK(birk_sweep_select(s, NULL, 0));
    cr_expect_str_eq(output_of(s), whole);
    birk_sweep_free(s);
}

EVERY_BACKEND(selection, gives_the_rows_of_the_whole_sweep) {
    expect_rows_of_the_whole(sweep_of(
        "kaps", format("backend %s vary mu=1,10,100 vary y1=uniform:0:1 samples 8 sampler sobol "
                       "at 0.5,1 chunk 3",
                       backend)));
}

Test(selection, keeps_each_subject_with_its_records) {
    write_file("m.ode", "par k=1\nx'=-k*x");
    write_file("r.csv", "ID,TIME,EVID,AMT,CMT,ARM\n1,0,1,5,x,a\n1,1,0,.,.,a\n2,0,1,7,x,b\n"
                        "2,1,0,.,.,b\n2,2,0,.,.,c\n2,3,0,.,.,c\n3,0,1,9,x,d\n3,4,0,.,.,d\n");
    expect_rows_of_the_whole(
        sweep_of("m.ode", "backend portable records r.csv keep ARM vary k=lin:1:2:8"));
}

Test(selection, groups_and_fails_by_the_system_and_not_its_place) {
    write_file("m.ode", "par a=1\ninit y=1\ny'=a*y^2\n@ total=1");
    birk_sweep *s = sweep_of("m.ode", "backend portable vary a=-1,0,3 summary 1 by a");
    int64_t systems[] = {2, 1, 1};
    OK(birk_sweep_select(s, systems, 3));
    systems[0] = systems[1] = systems[2] = 0; /* The sweep has its own copy. */
    const char *summary = output_of(s);
    cr_expect(strstr(summary, "\n0,") && !strstr(summary, "\n-1,"), "%s", summary);
    HAS(birk_sweep_first_failure(s), "system 2, a=3, step too small");
    cr_expect_eq(birk_sweep_select(s, (int64_t[]){3}, 1), BIRK_ERROR_INPUT);
    HAS(birk_error_message(), "no system 3");
    birk_sweep_free(s);
}
