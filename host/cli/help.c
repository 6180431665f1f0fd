/* The help, the manual page and shell completion, all from the tables of commands and options. */
#include <string.h>

#include "cli.h"

const command *const COMMANDS[] = {&SWEEP,   &CONVERGE,   &TABLEAU,  &LIST,  &CHECK,
                                   &DEVICES, &KERNEL,     &SELFTEST, &BENCH, &REPORT,
                                   &MANUAL,  &COMPLETION, NULL};

enum { HELP_COLUMN = 26, WIDTH = 100 };

static const char PURPOSE[] =
    "solves many independent stiff ODE systems at once, on GPUs or SIMD CPU cores";
static const char EXIT_STATUS[] =
    "0 every system finished; 1 an I/O, compiler or device failure; 2 bad usage or input; 3 "
    "results were written but some systems failed; 130 interrupted.";
static const option ENVIRONMENT[] = {
    {"BIRK_CC", NULL, "the C compiler of the cpu back end (default: CC, cc, gcc or clang)"},
    {"BIRK_CFLAGS", NULL, "more flags for it"},
    {"BIRK_PORTABLE_LANES", NULL,
     "the widest vector that the portable back end may use: 2, 4 or 8"},
    {"BIRK_CACHE_DIR", NULL, "where compiled kernels are kept (default: ~/.cache/birk)"},
    {"BIRK_MODULE_DIR", NULL, "where to look first for birk's SBML, HDF5, MPI and Thrust modules"},
    {"CANTERA_DATA", NULL, "folders, parted by colons, in which to look for mechanisms"},
};

static void print_entry(FILE *to, const char *term, const char *help) {
    int column = fprintf(to, "  %s", term);
    while (*help) {
        const int word = (int)strcspn(help, " ");
        if (column + word >= WIDTH || (column >= HELP_COLUMN && term)) {
            fputs("\n", to);
            column = 0;
        }
        column +=
            fprintf(to, "%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", word, help);
        help += word + strspn(help + word, " ");
        term = NULL;
    }
    fputs("\n", to);
}

static const char *option_form(const option *o) {
    return formatted("%s--%s%s%s", strcmp(o->name, "output") == 0 ? "-o, " : "", o->name,
                     o->value ? " " : "", o->value ? o->value : "");
}
static const char *command_form(const command *c) {
    return formatted("%s%s%s", c->name, c->operand ? " " : "", c->operand ? c->operand : "");
}

static void print_examples(FILE *to, const command *c, bool first_only) {
    for (const char *at = c->examples; *at; at = strchr(at, '\n') + 1) {
        fprintf(to, "  birk %s %.*s\n", c->name, (int)strcspn(at, "\n"), at);
        if (first_only) break;
    }
}

void print_help(const command *c) {
    option o;
    printf("Usage: birk %s%s\n\n%s.\n", command_form(c),
           command_option(c, 0, &o) ? " [OPTION]..." : "", c->purpose);
    for (int k = 0; command_option(c, k, &o); k++) {
        if (k == 0) puts("\nOptions:");
        print_entry(stdout, option_form(&o), o.help);
    }
    if (*c->examples) puts("\nExamples:");
    print_examples(stdout, c, false);
}

void print_overview(FILE *to) {
    fprintf(to,
            "birk %s.\n\nUsage: birk COMMAND [OPTION]...\n       birk COMMAND --help\n       birk "
            "--version\n\nCommands:\n",
            PURPOSE);
    for (const command *const *c = COMMANDS; *c; c++)
        print_entry(to, command_form(*c), (*c)->purpose);
    fputs("\nExamples:\n", to);
    for (const command *const *c = COMMANDS; *c; c++) print_examples(to, *c, *c != &SWEEP);
    fputs("\n", to);
    print_entry(to, "Exit status", EXIT_STATUS);
}

static const char *roff(const char *string) {
    char *safe = allocate(2 * strlen(string) + 1, 1), *to = safe;
    for (; *string; string++) {
        if (*string == '-' || *string == '\\') *to++ = '\\';
        *to++ = *string;
    }
    return safe;
}

static int run_manual(const invocation *call) {
    (void)call;
    printf(".TH BIRK 1 \"\" \"birk %s\"\n.SH NAME\nbirk \\- %s\n.SH SYNOPSIS\n.B birk\nCOMMAND "
           "[OPTION]...\n.SH COMMANDS\n",
           birk_version(), PURPOSE);
    for (const command *const *c = COMMANDS; *c; c++) {
        option o;
        printf(".SS birk %s\n%s.\n", command_form(*c), roff((*c)->purpose));
        for (int k = 0; command_option(*c, k, &o); k++)
            printf(".TP\n.B %s\n\\&%s\n", roff(option_form(&o)), roff(o.help));
        puts(".PP\n.nf");
        print_examples(stdout, &(command){.name = (*c)->name, .examples = roff((*c)->examples)},
                       false);
        puts(".fi");
    }
    printf(".SH EXIT STATUS\n%s\n.SH ENVIRONMENT\n", EXIT_STATUS);
    for (int k = 0; k < COUNT(ENVIRONMENT); k++)
        printf(".TP\n.B %s\n%s\n", ENVIRONMENT[k].name, ENVIRONMENT[k].help);
    return 0;
}

static void print_completions(const command *c) {
    option o;
    for (int k = 0; command_option(c, k, &o); k++) {
        if (!o.value || !strchr(o.value, '|')) continue;
        char *choices = formatted("%s", o.value);
        for (char *bar = choices; (bar = strchr(bar, '|'));) *bar = ' ';
        printf("    %s:--%s:*) words='%s' ;;\n", c->name, o.name, choices);
    }
    printf("    %s:*:-*) words='--help", c->name);
    for (int k = 0; command_option(c, k, &o); k++) printf(" --%s", o.name);
    puts("' ;;");
    if (!c->operand || !strstr(c->operand, "MODEL")) return;
    printf("    %s:%s:*) words='", c->name, c->name);
    for (size_t k = 0; birk_model_builtin(k); k++) printf("%s ", birk_model_builtin(k));
    puts("'; compopt -o filenames; mapfile -t files < <(compgen -f -- \"$2\") ;;");
}

static int run_completion(const invocation *call) {
    (void)call;
    puts("_birk() {\n  local words='' files=()\n  case \"${COMP_WORDS[1]}:$3:$2\" in");
    for (const command *const *c = COMMANDS; *c; c++) print_completions(*c);
    printf("  esac\n  ((COMP_CWORD == 1)) && words='--help --version");
    for (const command *const *c = COMMANDS; *c; c++) printf(" %s", (*c)->name);
    puts("'\n  COMPREPLY=($(compgen -W \"$words\" -- \"$2\") \"${files[@]}\")\n}\ncomplete -o "
         "default -F _birk birk");
    return 0;
}

const command MANUAL = {"manual", NULL, "Print the manual page, for man", "", NULL, "", run_manual};
const command COMPLETION = {
    "completion", NULL, "Print the completion script, for bash", "", NULL, "", run_completion};
