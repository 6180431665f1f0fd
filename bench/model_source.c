/* Prints a model as scalar C for the solvers in drivers/, so that they get birk's own optimised f,
 * analytic Jacobian and symbolic factorisation. Nothing of birk's stepper is in it. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "solver/setup.h"

static const char USAGE[] = "usage: model-source MODEL [OPTION=VALUE | VARIED_INPUT]...";

enum { LONG_PROGRAM = 4000 };

static void print_number(double x) {
    if (isfinite(x))
        printf("%.17e", x);
    else
        printf("%s", isnan(x) ? "NAN" : x > 0 ? "INFINITY" : "-INFINITY");
}

static void print_numbers(const char *name, const double *numbers, int count) {
    printf("static const double %s[] = {\n", name);
    for (int k = 0; k < count; k++) {
        print_number(numbers[k]);
        puts(",");
    }
    puts("0};");
}

#define OPERATION_NAME(name, operands) [OP_##name] = #name,

static void print_value(const instruction *at, const double *numbers) {
    static const char *const NAMES[OP_COUNT] = {OPERATIONS(OPERATION_NAME)};
    const int operands[] = {at->a, at->b, at->c};
    switch (at->op) {
    case OP_number: print_number(numbers[at->a]); break;
    case OP_time: printf("t"); break;
    case OP_state: printf("y[%d]", at->a); break;
    case OP_held: printf("held[%d]", at->a); break;
    case OP_table: printf("op_table(TABLES + %d, r%d)", at->b, at->a); break;
    case OP_store: printf("r%d", at->a); break;
    default:
        printf("op_%s", NAMES[at->op]);
        for (int k = 0; k < COUNT(operands) && k < registers_read(at->op); k++)
            printf("%sr%d", k ? ", " : "(", operands[k]);
        printf(")");
    }
}

static void print_program(const programs *all, int program, const char *name) {
    if (program != PROGRAM_rhs && program_length(all, program) > LONG_PROGRAM)
        puts("LIGHTLY_OPTIMISED");
    printf("PROGRAM(%s) {\n", name);
    for (int k = all->start[program], declared = 0; k < all->start[program + 1]; k++) {
        const instruction *at = &all->instructions.items[k];
        if (at->op != OP_store && at->to == declared) printf("double r%d;\n", declared++);
        printf(at->op == OP_store ? "out[%d] = " : "r%d = ", at->to);
        print_value(at, all->numbers.items);
        puts(";");
    }
    puts("}");
}

static void print_lu(const char *name, const lu_op *ops, int count) {
    printf("#define %s_LENGTH %d\n#define %s(X)", name, count, name);
    for (int k = 0; k < count; k++)
        printf(" \\\nX(%d, %d, %d, %d)", ops[k].kind, ops[k].to, ops[k].a, ops[k].b);
    puts("");
}

static void print_matrix(const birk_model *model) {
    const symbolic_lu *lu = &model->lu;
    puts("static const position POSITIONS[] = {");
    for (int k = 0; k < model->sizes.entries; k++)
        printf("{%d, %d},\n", model->positions[k].row, model->positions[k].column);
    puts("};");
    print_lu("FACTORISATION", lu->ops.items, lu->factor_ops);
    print_lu("SUBSTITUTION", lu->ops.items + lu->factor_ops, lu->ops.count - lu->factor_ops);
}

static void print_columns(const birk_model *model) {
    printf("#define COLUMNS %d\n#define COLUMN_VALUES ", model->columns.count);
    FOR_EACH (c, model->columns) {
        if (c->kind == SHOWS_STATE || c->kind == SHOWS_AUX)
            printf("%s[%d], ", c->kind == SHOWS_STATE ? "y" : "aux", c->index);
        else if (c->kind == SHOWS_OWN && c->index == OUTPUT_TIME)
            printf("t, ");
        else
            bad_input("the other solvers do not have the column '%s'", c->title);
    }
    puts("");
}

#define PRINT_SIZE(field, macro) printf("#define " #macro " %d\n", model->sizes.field);
#define PRINT_PROGRAM(name) print_program(&model->code, PROGRAM_##name, #name);

static void print_model(const setup *s, int_list varied) {
    const birk_model *model = s->model;
    SHAPE(PRINT_SIZE)
    printf("#define VARIED %d\nstatic const int VARIED_INPUTS[] = {", varied.count);
    FOR_EACH (input, varied) printf("%d, ", *input);
    puts("0};");
    print_numbers("DEFAULT_INPUTS", s->inputs, model->sizes.inputs);
    print_numbers("TABLES", model->code.numbers.items, model->code.table_length);
    print_columns(model);
    print_matrix(model);
    PROGRAMS(PRINT_PROGRAM)
}

static void free_model(void *model) { birk_model_free(model); }

static birk_code print_source(int count, char **words) {
    TRY(here);
    arena *memory = scope_memory(&here);
    birk_options *options = options_copy(memory, NULL);
    const char *stop = NULL;
    string_list names = {0};
    for (int k = 1; k < count; k++) {
        const char *value = strchr(words[k], '=');
        if (starts_with(words[k], "stop="))
            stop = value + 1;
        else if (value)
            check(birk_options_set(
                options, arena_copy(memory, words[k], (size_t)(value - words[k])), value + 1));
        else
            PUSH(memory, names, words[k]);
    }
    birk_model *model = NULL;
    check(birk_model_open_with(words[0], options, &model));
    arena_defer(memory, free_model, model);
    if (stop) {
        check(birk_model_with_stop(model, stop, &model));
        arena_defer(memory, free_model, model);
    }
    setup *s = setup_create(memory, model, options);
    int_list varied = {0};
    FOR_EACH (name, names) PUSH(memory, varied, model_input(memory, s->model, *name, "input"));
    FOR_EACH (input, varied) setup_mark_given(s, *input, true);
    setup_complete(s);
    print_model(s, varied);
    return scope_leave(&here);
}

int main(int count, char **words) {
    if (count > 1 && print_source(count - 1, words + 1) == BIRK_OK) return 0;
    fprintf(stderr, "%s\n", count > 1 ? birk_error_message() : USAGE);
    return 1;
}
