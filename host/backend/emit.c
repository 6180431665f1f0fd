#include "backend/emit.h"

#include <math.h>
#include <string.h>

#include "backend/guards.h"
#include "backend/teams/team.h"
#include "base/embedded.h"
#include "codegen/pressure.h"

static void emit_number(text *out, double value) {
    size_t start = out->length;
    text_number(out, value);
    if (!strpbrk(out->data + start, ".e")) text_add(out, ".0");
}

static void emit_row(text *out, const double *row, int count) {
    while (count > 1 && row[count - 1] == 0) count--;
    for (int k = 0; k < count; k++) {
        text_add(out, k ? ", " : "{");
        emit_number(out, row[k]);
    }
    text_add(out, "},\n");
}

static void emit_matrix(text *out, const double *first, int rows, int width) {
    text_add(out, "{\n");
    for (int i = 0; i < rows; i++) emit_row(out, first + (ptrdiff_t)i * width, width);
    text_add(out, "},\n");
}

static void emit_rosenbrock_stages(text *out, const rosenbrock_stages *r) {
    text_printf(out, "{%d, %d,\n", r->stages, r->rows);
    emit_row(out, r->c, r->stages);
    emit_row(out, r->d, r->stages);
    emit_matrix(out, (const double *)r->a, r->rows, MAX_ROSENBROCK_STAGES);
    emit_matrix(out, (const double *)r->coupling, r->stages, MAX_ROSENBROCK_STAGES);
    text_add(out, "}\n");
}

static void emit_scheme(text *out, const char *name, const scheme *m) {
    text_printf(out, "CONSTANT scheme %s_SCHEME = {%d, %d, %d, %d, ", name, m->kind, m->stages,
                m->reals, m->degree);
    emit_number(out, m->defect_to_interpolation);
    text_add(out, ",\n");
    const double *rows[] = {m->c, m->a0, m->eigenvalue, m->start_slope};
    for (int k = 0; k < COUNT(rows); k++) emit_row(out, rows[k], m->stages);
    emit_row(out, m->knots, m->degree);
    emit_matrix(out, (const double *)m->a, m->stages, MAX_STAGES);
    emit_matrix(out, (const double *)m->to_blocks, m->stages, MAX_STAGES);
    emit_matrix(out, (const double *)m->from_blocks, m->stages, MAX_STAGES);
    emit_matrix(out, (const double *)m->dense, m->degree, MAX_STAGES + 2);
    if (m->kind == SCHEME_ROSENBROCK) emit_rosenbrock_stages(out, &m->rosenbrock);
    text_printf(out, "};\n#define %s (&%s_SCHEME)\n", name, name);
}

static void emit_lu_ops(text *out, const char *name, const lu_op *ops, int count) {
    static const char *const KINDS[] = {"subtract", "scale", "invert"};
    text_printf(out, "#define %s(X)", name);
    for (int k = 0; k < count; k++)
        text_printf(out, " \\\n    X(LU_%s, %d, %d, %d)", KINDS[ops[k].kind], ops[k].to, ops[k].a,
                    ops[k].b);
    text_add(out, "\n");
}

/* The factorisation's operations entry by entry and row by row, so that one row at a time needs
 * registers. Each entry keeps the order of its own. */
static const lu_op *row_by_row(arena *memory, const symbolic_lu *lu, int n) {
    lu_op *sorted = NEW(memory, lu_op, lu->factor_ops), *next = sorted;
    for (int place = 0; place < n * n; place++) {
        for (const lu_op *op = lu->ops.items; op < lu->ops.items + lu->factor_ops; op++) {
            const position at = lu->positions[op->to];
            if (lu->rank[at.row] * n + lu->rank[at.column] == place) *next++ = *op;
        }
    }
    return sorted;
}

static void emit_unrolled_lu(text *out, const problem *p) {
    const symbolic_lu *lu = &p->model->lu;
    emit_lu_ops(out, "UNROLLED_FACTOR",
                p->team ? row_by_row(out->memory, lu, p->sizes.states) : lu->ops.items,
                lu->factor_ops);
    emit_lu_ops(out, "UNROLLED_SOLVE", lu->ops.items + lu->factor_ops,
                lu->ops.count - lu->factor_ops);
    if (!p->sizes.mixed || p->team) return;
    text_add(out, "static __device__ const position POSITIONS[] = {");
    for (int k = 0; k < p->sizes.entries; k++)
        text_printf(out, "{%d, %d}, ", lu->positions[k].row, lu->positions[k].column);
    text_add(out, "};\n");
}

#define EMIT_SIZE(field, macro) text_printf(out, "#define " #macro " %d\n", sizes.field);

static void emit_problem(text *out, const problem *p, target where) {
    shape sizes = p->sizes;
    if (!p->team) sizes.registers = is_all_compiled(p, where) ? 0 : p->model->code.registers;
    SHAPE(EMIT_SIZE)
    if (guard_cells()) text_printf(out, "#define GUARD_CELLS %d\n", guard_cells());
    if (p->team) emit_team(out, p);
    if (sizes.mixed) text_add(out, "#define IN_MIXED_PRECISION\n");
    if (!is_all_compiled(p, where))
        text_printf(out, "#define USED_OPCODES %#llxULL\n",
                    (unsigned long long)p->model->code.opcodes);
    if (where == TARGET_CPU) text_printf(out, "#define GLIBC_MINOR %d\n", GLIBC_MINOR);
    if (where == TARGET_CPU && sizes.linear != LINEAR_SPARSE) text_add(out, "#define ONE_LANE\n");
    if (unrolls_state_loops(p, where))
        text_add(out, "#define SMALL\n");
    else if (where == TARGET_GPU)
        text_add(out, "#define IN_WORKSPACE\n");
    if (sizes.linear == LINEAR_LIBRARY) text_add(out, "#define STAGED\n");
    if (unrolls_lu(p)) emit_unrolled_lu(out, p);
}

static void emit_constant(text *out, double value) {
    if (!isfinite(value)) {
        text_add(out, isnan(value) ? "NOT_A_NUMBER" : value > 0 ? "ONE / ZERO" : "-ONE / ZERO");
        return;
    }
    text_add(out, "splat(");
    emit_number(out, value);
    text_add(out, ")");
}

#define OPERATION_ROW(name, operands) [OP_##name] = {#name, operands},

static void emit_instruction(text *out, const instruction *at, const double *numbers) {
    static const struct {
        const char *name;
        int operands;
    } CALLS[OP_COUNT] = {OPERATIONS(OPERATION_ROW)};
    if (at->op == OP_store)
        text_printf(out, "    out[%d] = ", at->to);
    else
        text_printf(out, "    r%d = ", at->to);
    switch (at->op) {
    case OP_number: emit_constant(out, numbers[at->a]); break;
    case OP_time: text_add(out, "t"); break;
    case OP_state: text_printf(out, "y[%d]", at->a); break;
    case OP_held: text_printf(out, "held[%d]", at->a); break;
    case OP_table: text_printf(out, "op_table(numbers + %d, r%d)", at->b, at->a); break;
    case OP_store: text_printf(out, "r%d", at->a); break;
    default:
        text_printf(out, "op_%s(r%d", CALLS[at->op].name, at->a);
        for (int k = 1; k < CALLS[at->op].operands; k++)
            text_printf(out, ", r%d", k == 1 ? at->b : at->c);
        text_add(out, ")");
    }
    text_add(out, ";\n");
}

static void emit_program(text *out, const problem *p, int program, const char *name, target where) {
    const programs *all = &p->model->code;
    if (!is_compiled(p, program, where)) {
        const crew_program *own = p->sizes.crew ? &p->team->programs[program] : NULL;
        if (own)
            text_printf(out, "PACKED(%s, %d, %d, %d, %d)\n", name, own->packed.start,
                        own->packed.warps, own->inputs, own->held);
        else
            text_printf(out, "INTERPRETED(%s)\n", name);
        return;
    }
    const instruction *first = p->team ? order_by_pressure(out->memory, all, program)
                                       : all->instructions.items + all->start[program],
                      *end = first + program_length(all, program);
    if (p->team)
        text_printf(out,
                    "KERNEL void program_%s(const double *numbers, vec held, real t, auto y, "
                    "auto out) {\n",
                    name);
    else
        text_printf(
            out,
            "%s void model_%s(state *s, real t, vec y, vec out) {\n"
            "    const double *numbers = s->work->numbers;\n    const vec held = s->held;\n",
            is_inlined(p, program, where) ? "KERNEL" : "OUTLINED", name);
    int declared = 0;
    for (const instruction *at = first; at < end; at++) {
        if (at->op != OP_store && at->to == declared)
            text_printf(out, "    real r%d;\n", declared++);
        emit_instruction(out, at, all->numbers.items);
    }
    text_add(out, "}\n");
    if (p->team) text_printf(out, "COMPILED(%s)\n", name);
}

#define EMIT_PROGRAM(name) emit_program(out, p, PROGRAM_##name, #name, where);

static void emit_programs(text *out, const problem *p, target where) {
    emit_scheme(out, "FIRST", &p->first);
    if (p->sizes.guided)
        emit_scheme(out, "SECOND", &p->second);
    else
        text_add(out, "#define SECOND FIRST\n");
    PROGRAMS(EMIT_PROGRAM)
}

/* Copies a file, with each file that it includes in place of its first #include. So a file that
 * is included under a condition must not be the first to include one that others need. */
static void emit_file(text *out, const char *name, const problem *p, target where, bool *emitted) {
    static const char INCLUDE[] = "#include \"";
    if (same(name, "problem.h")) emit_problem(out, p, where);
    if (same(name, "programs.h")) emit_programs(out, p, where);
    int k = 0;
    while (embedded_kernels[k].name && !same(embedded_kernels[k].name, name)) k++;
    if (!embedded_kernels[k].name || emitted[k]) return;
    emitted[k] = true;
    for (const char *line = embedded_kernels[k].text, *end; *line; line = end + 1) {
        end = strchr(line, '\n');
        if (starts_with(line, INCLUDE))
            emit_file(out,
                      arena_copy(out->memory, line + strlen(INCLUDE),
                                 strcspn(line + strlen(INCLUDE), "\"")),
                      p, where, emitted);
        else
            text_append(out, line, (size_t)(end + 1 - line));
    }
}

const char *kernel_source(arena *memory, const problem *p, target where) {
    text out = text_create(memory);
    int files = 0;
    while (embedded_kernels[files].name) files++;
    emit_file(&out, where == TARGET_CPU ? "cpu.c" : "cuda.cu", p, where, NEW(memory, bool, files));
    return out.data;
}
