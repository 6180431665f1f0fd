/* Ctrl-C ends birk at once, unless there is something to tidy up or to keep. A second one always
 * does. */
#include <signal.h>

#include "cli.h"

static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t interrupted;

static void interrupt(int number) { interrupted = number; }

int interruption(void) { return interrupted; }

static void handle_signals(struct sigaction *before) {
    const struct sigaction catching = {.sa_handler = interrupt,
                                       .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    for (int k = 0; k < COUNT(SIGNALS); k++) {
        struct sigaction old;
        sigaction(SIGNALS[k], NULL, &old);
        if (before) before[k] = old;
        const bool under_nohup = SIGNALS[k] == SIGHUP && old.sa_handler == SIG_IGN;
        if (!under_nohup) sigaction(SIGNALS[k], &catching, NULL);
    }
}

void catch_signals(void) { handle_signals(NULL); }

int on_quiet_compile(void *user, birk_compile_phase phase) {
    static struct sigaction before[COUNT(SIGNALS)];
    (void)user;
    if (phase == BIRK_COMPILE_BEGINS) handle_signals(before);
    for (int k = 0; phase == BIRK_COMPILE_ENDS && k < COUNT(SIGNALS); k++)
        sigaction(SIGNALS[k], &before[k], NULL);
    return interrupted;
}

int on_compile(void *user, birk_compile_phase phase) {
    static bool told;
    if (!told)
        fputs("birk: compiling the kernel, which later runs will find in the cache\n", stderr);
    told = true;
    return on_quiet_compile(user, phase);
}
