/* The expression graph. Equal expressions are one node, and operands come before their users.
 * Simplification never reorders a sum or a product: users order them for a reason. */
#ifndef BIRK_EXPR_GRAPH_H
#define BIRK_EXPR_GRAPH_H

#include "base/scope.h"
#include "job.h"

enum { MOST_NODES = 4000000, NO_NODE = -1 };

/* What a node depends on. */
enum { ON_TIME = 1, ON_STATE = 2, ON_PARAMETER = 4, ON_FLAG = 8, ON_PATH = ON_TIME | ON_STATE };

typedef struct {
    int op;
    int in[3];    /* operands, or NO_NODE */
    int index;    /* of a state or held value; a table's place among the numbers */
    int kind;     /* of a held value */
    double value; /* of a number */
    int depends;
} node;

typedef struct {
    arena *memory;
    const char *name; /* of the model, for messages */
    LIST(node) nodes;
    int *slots; /* open addressing: node + 1, or 0 */
    size_t slot_count;
    double_list tables;
    int zero, one;
} graph;

graph *graph_create(arena *memory, const char *name);

static inline const node *node_at(const graph *g, int id) { return &g->nodes.items[id]; }
static inline bool is_number(const graph *g, int id) { return node_at(g, id)->op == OP_number; }
static inline int depends(const graph *g, int id) { return node_at(g, id)->depends; }

int g_number(graph *g, double value);
int g_time(graph *g);
int g_state(graph *g, int index);
int g_held(graph *g, held_kind kind, int index);
int g_table(graph *g, int place, int index);
int g_op(graph *g, int op, int a, int b, int c);
/* A copy of a node with other operands. */
int g_rebuild(graph *g, int id, const int in[3]);

static inline int g_unary(graph *g, int op, int a) { return g_op(g, op, a, NO_NODE, NO_NODE); }
static inline int g_binary(graph *g, int op, int a, int b) { return g_op(g, op, a, b, NO_NODE); }
static inline int g_add(graph *g, int a, int b) { return g_binary(g, OP_add, a, b); }
static inline int g_sub(graph *g, int a, int b) { return g_binary(g, OP_sub, a, b); }
static inline int g_mul(graph *g, int a, int b) { return g_binary(g, OP_mul, a, b); }
static inline int g_div(graph *g, int a, int b) { return g_binary(g, OP_div, a, b); }
static inline int g_neg(graph *g, int a) { return g_unary(g, OP_neg, a); }
static inline int g_choose(graph *g, int condition, int a, int b) {
    return g_op(g, OP_choose, condition, a, b);
}

/* Returns `a`, frozen in the Jacobian: it has the same value, but no derivative. The Jacobian only
 * steers Newton's iteration, so a factor that changes little may be left out of it. */
static inline int g_frozen(graph *g, int a) {
    return depends(g, a) & ON_STATE ? g_unary(g, OP_frozen, a) : a;
}

/* 1 where |a| <= radius, and else 0. Like OP_up_to it is not a switch, so the stepper does not
 * locate its changes. */
static inline int g_within(graph *g, int a, int radius) {
    return g_binary(g, OP_up_to, g_unary(g, OP_abs, a), radius);
}
/* Builds a sum as a tree of short chains, which keeps its derivatives and its dependency chains
 * short. Overwrites the list. */
int g_sum(graph *g, int_list terms);

/* Returns a if the node is the choice that g_abs(a) builds, and else NO_NODE. */
int abs_operand(const graph *g, const node *n);

/* A copy of a node in which each leaf but the numbers is what `replace` gives for it. */
int graph_substitute(graph *g, int root, int (*replace)(void *context, const node *leaf),
                     void *context);

/* For each node, whether the roots need it. */
bool *graph_reach(const graph *g, arena *memory, int_list roots);

#endif
