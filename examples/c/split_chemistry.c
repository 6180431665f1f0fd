/* The chemistry step of an operator-split flow solver: many short calls on one prepared solver, in
 * place on the caller's cells, with each cell's last step size as its next first one. */
#include <birk/birk.h>
#include <stdio.h>
#include <stdlib.h>

enum { CELLS = 64, CALLS = 1000 };

typedef struct {
    double a, b, c, step;
    int64_t status;
} cell;

static const char ROBERTSON[] = "par k1=0.04, k2=3e7, k3=1e4\n"
                                "a' = -k1*a + k3*b*c\n"
                                "b' = k1*a - k3*b*c - k2*b^2\n"
                                "c' = k2*b^2\n";

static void require(birk_code code) {
    if (code == BIRK_OK) return;
    fprintf(stderr, "%s\n", birk_error_message());
    exit(EXIT_FAILURE);
}

static void bind(birk_solver *solver, const char *input, const char *output, double *field) {
    require(birk_solver_bind_input(solver, input, field, sizeof(cell)));
    require(birk_solver_bind_output(solver, output, field, sizeof(cell)));
}

int main(void) {
    static cell cells[CELLS];
    birk_model *model = NULL;
    birk_options *options = NULL;
    birk_solver *solver = NULL;
    require(birk_model_parse(ROBERTSON, "robertson", &model));
    require(birk_options_create(&options));
    require(birk_options_set(options, "backend", "cpu"));
    require(birk_options_set_number(options, "t1", 0.04));
    require(birk_solver_create(model, options, &solver));
    bind(solver, "a", "a", &cells->a);
    bind(solver, "b", "b", &cells->b);
    bind(solver, "c", "c", &cells->c);
    bind(solver, "first_step", "next_step", &cells->step);
    require(birk_solver_bind_count(solver, "status", &cells->status, sizeof(cell)));

    int failed = 0;
    for (int k = 0; k < CELLS; k++) cells[k].a = 1 - 0.01 * k;
    for (int call = 0; call < CALLS; call++) {
        /* Transport would move the cells' contents here. */
        require(birk_solver_run(solver, CELLS));
        for (int k = 0; k < CELLS; k++) failed += cells[k].status != BIRK_STATUS_OK;
    }
    printf("at t = 40 the first cell has a = %.6f\n", cells[0].a);
    birk_solver_free(solver);
    birk_options_free(options);
    birk_model_free(model);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
