#include <errno.h>
#include <signal.h>
#include <string.h>

#include "cli.h"

static const command *find_command(const char *name) {
    for (const command *const *c = COMMANDS; *c; c++)
        if (strcmp((*c)->name, name) == 0) return *c;
    die(EXIT_USAGE, "unknown command '%s'; 'birk --help' lists the commands", name);
}

static int run(int count, char **words) {
    if (count < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    if (strcmp(words[1], "--version") == 0) {
        printf("birk %s\n", birk_version());
    } else if (strcmp(words[1], "--help") == 0 || strcmp(words[1], "-h") == 0 ||
               strcmp(words[1], "help") == 0) {
        if (count > 2)
            print_help(find_command(words[2]));
        else
            print_overview(stdout);
    } else {
        const invocation call = invocation_parse(find_command(words[1]), count - 2, words + 2);
        if (!call.wants_help) return call.command->run(&call);
        print_help(call.command);
    }
    return 0;
}

int main(int count, char **words) {
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then reported like a full disk */
    birk_on_compile(on_compile, NULL);
    int status = run(count, words);
    if (fflush(stdout) != 0 || ferror(stdout))
        die(EXIT_SYSTEM, "cannot write the output: %s", strerror(errno));
    return status;
}
