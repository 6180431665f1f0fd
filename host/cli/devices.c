/* birk devices */
#include "cli.h"

static int run(const invocation *call) {
    char *text = NULL;
    (void)call;
    require(birk_devices_describe(&text));
    print_text(text);
    return 0;
}

const command DEVICES = {"devices", NULL, "List the processor and the CUDA devices", "", NULL,
                         "",        run};
