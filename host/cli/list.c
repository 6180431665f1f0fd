/* birk list */
#include <string.h>

#include "cli.h"

enum { USUALLY_LISTED = 5 };

static void print_models(void) {
    puts("Built-in models:");
    for (size_t k = 0; birk_model_builtin(k); k++) {
        birk_model *model = NULL;
        require(birk_model_open(birk_model_builtin(k), &model));
        const char *title = birk_model_text(model) + strspn(birk_model_text(model), "# ");
        printf("  %-28s %.*s\n", birk_model_builtin(k), (int)strcspn(title, "\n"), title);
        birk_model_free(model);
    }
}

static void print_method(const char *name, const char *format) {
    birk_tableau *tableau = NULL;
    char *line = NULL;
    require(birk_tableau_open(name, &tableau));
    require(birk_tableau_format(tableau, format, &line));
    fputs("  ", stdout);
    print_text(line);
    birk_tableau_free(tableau);
}

static int run(const invocation *call) {
    const char *name = NULL, *description = NULL;
    int fewest = 0, most = 0;
    print_models();
    puts("\nFamilies of methods, in any letter case:");
    for (size_t k = 0; (name = birk_tableau_family(k, &fewest, &most, &description)); k++)
        printf("  %-28s %s%s\n", name, description,
               most > fewest ? formatted(" (s from %d to %d)", fewest, most) : "");
    puts("\nRosenbrock methods:");
    for (size_t k = 0; (name = birk_rosenbrock_method(k, &description)); k++)
        printf("  %-28s %s\n", name, description);
    puts("\nMethods:");
    print_method("euler", "heading");
    for (size_t k = 0; (name = birk_tableau_family(k, &fewest, &most, NULL)); k++) {
        const char *mark = strstr(name, "<s>");
        for (int s = fewest; s <= most && (s <= USUALLY_LISTED || given(call, "all", NULL)); s++)
            print_method(
                mark ? formatted("%.*s%d%s", (int)(mark - name), name, s, mark + strlen("<s>"))
                     : name,
                "line");
    }
    return 0;
}

const command LIST = {
    "list",
    NULL,
    "List the built-in models, and the methods with their properties",
    "",
    (const option[]){{"all", NULL, "also the methods of more than 5 stages"}, {0}},
    "",
    run};
