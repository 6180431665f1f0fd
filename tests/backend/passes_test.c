/* Packed passes give bitwise the results of a program's instructions, run one by one on the same
 * device. The stand-in also catches a race, or a read of a cell that was never written. */
#include "passes/passes.h"

#include "backend/cache.h"
#include "backend/cuda/compile.h"
#include "backend/cuda/driver/device.h"
#include "base/embedded.h"
#include "codegen/compile.h"
#include "support.h"

enum { INPUTS = 12, HELD = 4, GIVEN = 2 + INPUTS + HELD, POINTS = 4, STRIDE = 3 };

/* The frame and the outputs are in shared memory, or else in `room`. */
static const char HARNESS[] =
    "#define CALL_1(f) f(r[at[2]])\n"
    "#define CALL_2(f) f(r[at[2]], r[at[3]])\n"
    "#define CALL_3(f) f(r[at[2]], r[at[3]], r[at[4]])\n"
    "#define CASE(name, n) case OP_##name: r[at[1]] = CALL_##n(op_##name); break;\n"
    "extern \"C\" __global__ void plain(const int *at, int count, const double *numbers,\n"
    "                                   const double *given, double *r, double *out) {\n"
    "    for (; count--; at += 5) switch (at[0]) {\n"
    "        case OP_number: r[at[1]] = numbers[at[2]]; break;\n"
    "        case OP_time: r[at[1]] = given[1]; break;\n"
    "        case OP_state: r[at[1]] = given[2 + at[2]]; break;\n"
    "        case OP_held: r[at[1]] = given[2 + INPUTS + at[2]]; break;\n"
    "        case OP_table: r[at[1]] = op_table(numbers + at[3], r[at[2]]); break;\n"
    "        case OP_store: out[at[1]] = r[at[2]]; break;\n"
    "        OPERATIONS(CASE)\n"
    "    }\n"
    "}\n"
    "extern __shared__ double shared[];\n"
    "extern \"C\" __global__ void packed(const int *table, int start, const double *numbers,\n"
    "                                    const double *given, double *room, double *out,\n"
    "                                    int count) {\n"
    "    double *results = FRAMES_ARE_SHARED ? shared : room, *frame = results + count * STRIDE;\n"
    "    if (threadIdx.x < GIVEN) frame[threadIdx.x] = given[threadIdx.x];\n"
    "    __syncthreads();\n"
    "    run_passes(table, start, threadIdx.x / 32, numbers, frame, results, STRIDE);\n"
    "    __syncthreads();\n"
    "    for (int k = threadIdx.x; k < count; k += blockDim.x) out[k] = results[k * STRIDE];\n"
    "}\n";

static void add_kernel_file(text *out, const char *name) {
    const embedded_file *file = embedded_kernels;
    while (!same(file->name, name)) file++;
    const string_list lines = split(memory(), file->text, '\n');
    FOR_EACH (line, lines)
        if (!starts_with(*line, "#include \"")) text_printf(out, "%s\n", *line);
}

static text compile_ptx(arena *scratch, const char *files, void *source) {
    (void)files;
    const toolkit *tools = toolkit_for(LIBRARY_NVRTC, 75);
    const char *flags[] = {"--gpu-architecture=compute_75", "--std=c++17", "--fmad=false", "-w",
                           "--no-cache"};
    nvrtcProgram program;
    size_t size;
    int major, minor;
    text made = text_create(scratch);
    LIBRARY(tools, nvrtcVersion, &major, &minor);
    LIBRARY(tools, nvrtcCreateProgram, &program, source, "passes.cu", 0, NULL, NULL);
    if (tools->nvrtcCompileProgram(program, COUNT(flags) - (major * 100 + minor < 1209), flags)) {
        LIBRARY(tools, nvrtcGetProgramLogSize, program, &size);
        LIBRARY(tools, nvrtcGetProgramLog, program, text_reserve(&made, size));
        cr_assert_fail("%.2000s", made.data);
    }
    LIBRARY(tools, nvrtcGetPTXSize, program, &size);
    LIBRARY(tools, nvrtcGetPTX, program, text_reserve(&made, size));
    LIBRARY(tools, nvrtcDestroyProgram, &program);
    made.length = size;
    return made;
}

typedef struct {
    const device *gpu;
    CUstream stream;
    CUfunction plain, packed;
    const programs *all;
    void *table, *numbers;
    bool is_shared;
} bench;

static void *on_gpu(const bench *b, const void *from, size_t bytes) {
    return device_copy_of(memory(), b->gpu, from, bytes, b->stream);
}

static bench bench_for(const programs *all, const packer *p, bool is_shared) {
    static const char *const FILES[] = {"program/encoding.h", "lanes/lanes.h", "lanes/maths.h",
                                        "program/passes.h"};
    text source = text_create(memory());
    text_printf(&source,
                "#define FRAMES_ARE_SHARED %d\n#define OUTPUTS_ARE_SHARED %d\n"
                "enum { WARP = 32, INPUTS = %d, GIVEN = %d, STRIDE = %d };\n",
                is_shared, is_shared, INPUTS, GIVEN, STRIDE);
    emit_pass_shapes(&source, p);
    for (int k = 0; k < COUNT(FILES); k++) add_kernel_file(&source, FILES[k]);
    text_add(&source, HARNESS);

    load_driver();
    device *d = device_identify(memory(), 0);
    device_open(d);
    bench b = {d, .all = all, .is_shared = is_shared};
    CUmodule module;
    CU(cuCtxPushCurrent, b.gpu->context);
    CU(cuModuleLoadData, &module,
       cache_get(memory(), source.data, ".ptx", compile_ptx, source.data).content.data);
    CU(cuModuleGetFunction, &b.plain, module, "plain");
    CU(cuModuleGetFunction, &b.packed, module, "packed");
    b.stream = device_stream(memory(), b.gpu);
    b.table = on_gpu(&b, packed_table(p).items, (size_t)packed_table(p).count * sizeof(int));
    b.numbers = on_gpu(&b, all->numbers.items, (size_t)all->numbers.count * sizeof(double));
    return b;
}

static double *device_doubles(const bench *b, int count) {
    return device_alloc(memory(), b->gpu, (size_t)count * sizeof(double));
}

/* Returns how many outputs are finite, so that a caller can tell that NaN did not hide all. */
static int compare(const bench *b, int program, packed_program packed, int outputs, bool is_wild) {
    static const double WILD[] = {INFINITY, -INFINITY, NAN, 0, -0.0};
    double given[GIVEN] = {1};
    for (int k = 1; k < GIVEN; k++)
        given[k] = is_wild && !random_below(6) ? WILD[random_below(COUNT(WILD))]
                                               : 1.5 * random_unit() - 0.25;
    int length = program_length(b->all, program), finite = 0;
    const int cells = packed.cells + outputs * STRIDE;
    void *code = on_gpu(b, b->all->instructions.items + b->all->start[program],
                        (size_t)length * sizeof(instruction)),
         *point = on_gpu(b, given, sizeof given), *numbers = b->numbers, *table = b->table;
    double *registers = device_doubles(b, b->all->variables), *room = device_doubles(b, cells),
           *first = device_doubles(b, 2 * outputs), *second = first + outputs,
           *wanted = NEW(memory(), double, 2 * outputs), *got = wanted + outputs;
    CU(cuLaunchKernel, b->plain, 1, 1, 1, 1, 1, 1, 0, b->stream,
       (void *[]){&code, &length, &numbers, &point, &registers, &first}, NULL);
    CU(cuLaunchKernel, b->packed, 1, 1, 1, 32 * (unsigned)packed.warps, 1, 1,
       b->is_shared ? (unsigned)cells * sizeof(double) : 0, b->stream,
       (void *[]){&table, &packed.start, &numbers, &point, &room, &second, &outputs}, NULL);
    device_get(wanted, first, 2 * (size_t)outputs * sizeof(double), b->stream);
    for (int k = 0; k < outputs; k++) {
        const bool agrees = isnan(wanted[k])
                                ? isnan(got[k])
                                : got[k] == wanted[k] && !signbit(got[k]) == !signbit(wanted[k]);
        if (!agrees)
            cr_assert_fail("output %d of program %d on %d warps is %a, not %a", k, program,
                           packed.warps, got[k], wanted[k]);
        finite += isfinite(wanted[k]);
    }
    return finite;
}

/* Packs each program that has outputs for one warp and for five, and returns the last packing. */
static packed_program expect_same_results(graph *g, int_list outputs[PROGRAM_COUNT],
                                          bool is_shared) {
    static const int WARPS[] = {1, 5};
    shape sizes = {0};
    need_backend("cuda");
    const programs all = programs_compile(memory(), g, outputs, &sizes);
    packer *p = packer_create(memory(), &all);
    packed_program packed[PROGRAM_COUNT][COUNT(WARPS)], last = {0};
    for (int program = 0; program < PROGRAM_COUNT; program++)
        for (int k = 0; outputs[program].count && k < COUNT(WARPS); k++)
            last = packed[program][k] = pack_program(p, program, INPUTS, HELD, WARPS[k]);
    const bench b = bench_for(&all, p, is_shared);
    for (int program = 0; program < PROGRAM_COUNT; program++) {
        const int count = outputs[program].count;
        for (int k = 0; count && k < COUNT(WARPS); k++) {
            cr_expect_gt(compare(&b, program, packed[program][k], count, false), count / 2);
            for (int j = 0; is_shared && j < POINTS; j++)
                compare(&b, program, packed[program][k], count, true);
        }
    }
    return last;
}

static int random_number(graph *g) {
    static const double SPECIAL[] = {1, -1, 2, -2, 0.5, 4, 3, 0};
    return g_number(g,
                    random_below(2) ? SPECIAL[random_below(COUNT(SPECIAL))] : random_unit() - 0.3);
}

static int random_input(graph *g) {
    const int which = random_below(1 + INPUTS + HELD);
    return which < INPUTS          ? g_state(g, which)
           : which < INPUTS + HELD ? g_held(g, HELD_SWITCH, which - INPUTS)
                                   : g_time(g);
}

typedef struct {
    int op, operands;
} operation;
#define OPERATION_ROW(name, operands) {OP_##name, operands},
static const operation ALL[] = {OPERATIONS(OPERATION_ROW)};
static const operation USUAL[] = {{OP_add, 2}, {OP_add, 2},   {OP_sub, 2},    {OP_mul, 2},
                                  {OP_mul, 2}, {OP_mul, 2},   {OP_div, 2},    {OP_neg, 1},
                                  {OP_exp, 1}, {OP_up_to, 2}, {OP_choose, 3}, {OP_abs, 1}};

static int random_formula(graph *g, int_list *shared, int depth) {
    if (!depth || !random_below(6)) {
        const int kind = random_below(4);
        return kind == 0                    ? random_number(g)
               : kind == 1 && shared->count ? shared->items[random_below(shared->count)]
                                            : random_input(g);
    }
    const operation *row =
        random_below(40) ? &USUAL[random_below(COUNT(USUAL))] : &ALL[random_below(COUNT(ALL))];
    int in[3] = {NO_NODE, NO_NODE, NO_NODE};
    for (int k = 0; k < row->operands; k++)
        in[k] = k && !random_below(12) ? in[0] : random_formula(g, shared, depth - 1);
    const int made = g_op(g, row->op, in[0], in[1], in[2]);
    if (!random_below(8)) PUSH(memory(), *shared, made);
    return made;
}

static int_list every_operation(graph *g) {
    int_list outputs = {0};
    for (int k = 0; k < COUNT(ALL); k++) {
        int in[3] = {NO_NODE, NO_NODE, NO_NODE};
        for (int j = 0; j < ALL[k].operands; j++) in[j] = random_input(g);
        PUSH(memory(), outputs, g_op(g, ALL[k].op, in[0], in[1], in[2]));
    }
    for (int k = 0; k < 4; k++) PUSH(memory(), g->tables, random_unit());
    for (int k = 0; k < 3; k++)
        PUSH(memory(), outputs, g_table(g, k, g_unary(g, OP_heav, random_input(g))));
    return outputs;
}

/* Like a reaction network: sums of products, which the sums share. */
static int_list random_network(graph *g, int products, int sums) {
    int_list rates = {0}, outputs = {0};
    for (int k = 0; k < products; k++) {
        int rate = g_mul(g, g_number(g, random_unit()), random_input(g));
        for (int j = random_below(3); j; j--) rate = g_mul(g, rate, random_input(g));
        PUSH(memory(), rates, rate);
    }
    for (int k = 0; k < sums; k++) {
        int_list terms = {0};
        for (int j = random_below(20); j >= 0; j--)
            PUSH(memory(), terms, g_mul(g, random_number(g), rates.items[random_below(products)]));
        PUSH(memory(), outputs, g_sum(g, terms));
    }
    return outputs;
}

/* The library's inner functions report a failure to a scope. */
static birk_code in_scope(void (*test)(void)) {
    TRY(here);
    test();
    return scope_leave(&here);
}

static void random_graphs(void) {
    graph *g = graph_create(memory(), "random");
    int_list outputs[PROGRAM_COUNT] = {0};
    outputs[PROGRAM_rhs] = random_network(g, 200, 70);
    outputs[PROGRAM_jacobian] = random_network(g, 100, 200);
    /* On one warp f is unrolled, and the others are not. */
    for (int program = PROGRAM_rhs; program <= PROGRAM_roots; program++) {
        int_list shared = {0}, *list = &outputs[program];
        for (int k = 0; k < 100; k++) {
            const int formula = k % 10 == 9 ? list->items[random_below(list->count)]
                                            : random_formula(g, &shared, random_below(5));
            PUSH(memory(), *list, formula);
        }
    }
    outputs[PROGRAM_observe] = every_operation(g);
    expect_same_results(g, outputs, true);
}

/* Every product is read at both ends of one long chain, so all are alive at once. */
static void deep_sum(void) {
    enum { TERMS = 9000 };
    graph *g = graph_create(memory(), "deep");
    int_list outputs[PROGRAM_COUNT] = {0}, products = {0};
    int sum = g_time(g);
    for (int k = 0; k < TERMS; k++)
        PUSH(memory(), products, g_div(g, g_number(g, random_unit()), random_input(g)));
    for (int k = 0; k < 2 * TERMS; k++)
        sum = g_binary(g, k % 3 ? OP_add : OP_sub, sum, products.items[k % TERMS]);
    PUSH(memory(), outputs[PROGRAM_rhs], sum);
    cr_expect_gt(expect_same_results(g, outputs, false).cells * sizeof(double), UINT16_MAX);
}

/* So many forms have no room, so this takes the shapes of single operations. */
static void irregular_program(void) {
    graph *g = graph_create(memory(), "irregular");
    int_list outputs[PROGRAM_COUNT] = {0}, shared = {0};
    for (int k = 0; k < 400; k++) {
        const int formula = random_formula(g, &shared, 5);
        PUSH(memory(), outputs[PROGRAM_rhs], formula);
    }
    expect_same_results(g, outputs, false);
}

Test(passes, agree_on_an_irregular_program) { OK(in_scope(irregular_program)); }
Test(passes, agree_on_random_graphs) { OK(in_scope(random_graphs)); }
Test(passes, agree_on_a_deep_sum_with_a_large_frame) { OK(in_scope(deep_sum)); }
