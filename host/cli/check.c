/* birk check */
#include "cli.h"

static int run(const invocation *call) {
    birk_model *model = open_model(call, NULL);
    char *text = NULL;
    require(birk_model_describe(model, &text));
    print_text(text);
    birk_model_free(model);
    return 0;
}

const command CHECK = {"check",
                       "MODEL",
                       "Read a model, and print its states, parameters, sparsity and warnings",
                       REACTOR_OPTIONS,
                       NULL,
                       "my.ode\n",
                       run};
