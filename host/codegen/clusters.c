#include "codegen/clusters.h"

typedef struct {
    instruction given;
    int operands, in[3];
    int depth; /* the most functions on a path to here, its own included */
    int home;  /* its register, or -1 while it is not placed */
} value;

typedef struct {
    arena *scratch;
    value *values;
    instruction *next;
    int registers;
    int_list stack;
} orderer;

/* Those that are dear and long. They follow each other in the list of operations. */
static bool is_function(int op) { return op >= OP_exp && op <= OP_omega; }

/* Returns the functions of each depth. A list that is empty ends them. */
static int_list *link_values(orderer *o, const instruction *program, int count, int variables) {
    int *in_register = NEW(o->scratch, int, variables);
    int_list *clusters = NEW(o->scratch, int_list, count + 1);
    for (int k = 0; k < count; k++) {
        const int registers[] = {program[k].a, program[k].b, program[k].c};
        value *v = &o->values[k];
        *v = (value){program[k], registers_read(program[k].op), .home = -1};
        for (int j = 0; j < v->operands && j < COUNT(registers); j++) {
            v->in[j] = in_register[registers[j]];
            v->depth = GREATER(v->depth, o->values[v->in[j]].depth);
        }
        if (is_function(v->given.op)) {
            PUSH(o->scratch, clusters[v->depth], k);
            v->depth++;
        }
        if (v->given.op != OP_store) in_register[v->given.to] = k;
    }
    return clusters;
}

static void append(orderer *o, value *v) {
    instruction *at = o->next++;
    int *registers[] = {&at->a, &at->b, &at->c};
    *at = v->given;
    for (int j = 0; j < v->operands && j < COUNT(registers); j++)
        *registers[j] = o->values[v->in[j]].home;
    v->home = at->op == OP_store ? 0 : (at->to = o->registers++);
}

/* Places a value after all that it needs, depth first. */
static void place(orderer *o, int root) {
    for (PUSH(o->scratch, o->stack, root); o->stack.count;) {
        value *v = &o->values[o->stack.items[o->stack.count - 1]];
        int j = 0;
        while (j < v->operands && o->values[v->in[j]].home >= 0) j++;
        if (j < v->operands) {
            PUSH(o->scratch, o->stack, v->in[j]);
            continue;
        }
        if (v->home < 0) append(o, v);
        o->stack.count--;
    }
}

void cluster_functions(arena *memory, instruction *program, int count, int variables) {
    arena *scratch = arena_child(memory);
    orderer o = {scratch, NEW(scratch, value, count), .next = program};
    for (int_list *cluster = link_values(&o, program, count, variables); cluster->count;
         cluster++) {
        FOR_EACH (call, *cluster)
            for (int j = 0; j < o.values[*call].operands; j++) place(&o, o.values[*call].in[j]);
        FOR_EACH (call, *cluster)
            if (o.values[*call].given.op != OP_exp) place(&o, *call);
        FOR_EACH (call, *cluster) place(&o, *call);
    }
    for (int k = 0; k < count; k++) place(&o, k);
    arena_reset(scratch);
}
