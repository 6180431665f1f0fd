/* birk tableau */
#include <stdlib.h>

#include "cli.h"

static int run(const invocation *call) {
    const char *nodes = given(call, "nodes", NULL), *name = given(call, "method", call->operand),
               *plot = given(call, "plot", NULL);
    birk_tableau *tableau = NULL;
    char *text = NULL;
    if (!nodes == !name)
        die(EXIT_USAGE,
            "'birk tableau' needs either a METHOD or --nodes; 'birk list' shows the methods");
    if (!nodes && given(call, "rule", NULL)) die(EXIT_USAGE, "--rule needs --nodes");
    require(nodes ? birk_tableau_from_nodes(nodes, given(call, "rule", NULL), &tableau)
                  : birk_tableau_open(name, &tableau));
    require(birk_tableau_format(tableau, given(call, "format", "text"), &text));
    if (plot) require(birk_tableau_plot(tableau, plot));
    print_text(text);
    birk_tableau_free(tableau);
    return EXIT_SUCCESS;
}

const command TABLEAU = {
    "tableau",
    "[METHOD]",
    "Derive a method, and print its coefficients and properties",
    "nodes rule",
    (const option[]){{"method", "NAME", "the same as the operand: a name, or a .json file"},
                     {"format", "text|json|latex|c", "how to print it (default text)"},
                     {"plot", "FILE.svg", "draw the stability region"},
                     {0}},
    "nIRK5 --format json\n"
    "--nodes 0,1/4,2/3,1 --rule cauchy --plot region.svg\n",
    run};
