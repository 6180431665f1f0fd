/* Prints a model as C for the peers in peers.c, so that they get birk's own optimised right-hand
 * side and analytic Jacobian. */
#include <stdio.h>

#include "backend/emit.h"
#include "solver/setup.h"

static birk_code print_source(const birk_model *model) {
    TRY(here);
    birk_options *options = options_copy(scope_memory(&here), NULL);
    check(birk_options_set(options, "linear", "dense"));
    const problem p = setup_problem(setup_create(options->memory, model, options), false);
    printf("%s\nstatic const position POSITIONS[] = {\n",
           kernel_source(options->memory, &p, TARGET_CPU));
    for (int k = 0; k < model->sizes.entries; k++)
        printf("{%d, %d},\n", model->positions[k].row, model->positions[k].column);
    puts("};");
    return scope_leave(&here);
}

int main(int count, char **words) {
    birk_model *model = NULL;
    if (count == 2 && birk_model_open(words[1], &model) == BIRK_OK &&
        print_source(model) == BIRK_OK)
        return 0;
    fprintf(stderr, "usage: model-source MODEL\n%s\n", birk_error_message());
    return 1;
}
