/* birk kernel */
#include <string.h>

#include "cli.h"

static int run(const invocation *call) {
    birk_model *model = open_model(call, NULL);
    birk_options *options = shared_options(call, "");
    const char *show = given(call, "show", "all"), *architecture = given(call, "arch", "sm_80");
    const bool all = strcmp(show, "all") == 0;
    char *source = NULL, *text = NULL;
    require(birk_kernel_describe(model, options, architecture, all ? "report" : show, &text));
    if (all) {
        require(birk_kernel_describe(model, options, architecture, "source", &source));
        print_text(source);
        printf("\n/*\n%s*/\n", text);
        birk_text_free(text);
    } else {
        print_text(text);
    }
    birk_options_free(options);
    birk_model_free(model);
    return 0;
}

const command KERNEL = {
    "kernel",
    "MODEL",
    "Show a model's CUDA kernel: source, registers, stack and spills. This needs no GPU",
    "solver",
    (const option[]){STOP_OPTION,
                     {"arch", "sm_NN", "the GPU architecture (default sm_80)"},
                     {"show", "all|report|source|ptx",
                      "what to print (default all: the source, then the report)"},
                     {0}},
    "kaps --arch sm_80 --show report\n",
    run};
