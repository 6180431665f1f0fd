/* Any text is a model or a clear error, and a model can take a few steps. */
#ifndef BIRK_TESTS_FUZZ_READING_H
#define BIRK_TESTS_FUZZ_READING_H

#include <stdlib.h>
#include <string.h>

#include "birk/birk.h"

static inline int read_and_solve(const char *name, const uint8_t *data, size_t size) {
    char *string = strndup((const char *)data, size), *description = NULL;
    birk_model *model = NULL;
    birk_options *options = NULL;
    birk_solver *solver = NULL;
    if (birk_model_parse(string, name, &model) == BIRK_OK &&
        birk_model_count(model, BIRK_STATES) < 30) {
        birk_model_describe(model, &description);
        birk_options_create(&options);
        birk_options_set(options, "backend", "portable");
        birk_options_set(options, "method", "implicit-euler");
        birk_options_set(options, "max-steps", "30");
        if (strcmp(strrchr(name, '.'), ".ode") != 0) birk_options_set(options, "t1", "1e-3");
        if (birk_solver_create(model, options, &solver) == BIRK_OK &&
            birk_solver_run(solver, 1) != BIRK_OK)
            abort();
    }
    birk_solver_free(solver);
    birk_options_free(options);
    birk_text_free(description);
    birk_model_free(model);
    free(string);
    return 0;
}

#endif
