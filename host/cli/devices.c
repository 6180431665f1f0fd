/* birk devices */
#include <string.h>

#include "cli.h"

bool is_news(const char *reason) {
    static const char *told = "";
    if (strstr(told, reason)) return false;
    told = formatted("%s%s\n", told, reason);
    return true;
}

void print_environment(FILE *to) {
    static bool printed;
    char *text = NULL;
    if (printed) return;
    printed = true;
    require(birk_devices_describe(&text));
    fprintf(to, "birk %s\n%s\n", birk_version(), text);
    is_news(text);
    birk_text_free(text);
}

static int run(const invocation *call) {
    char *text = NULL;
    (void)call;
    require(birk_devices_describe(&text));
    print_text(text);
    return 0;
}

const command DEVICES = {"devices", NULL, "List the processor and the CUDA devices", "", NULL,
                         "",        run};
