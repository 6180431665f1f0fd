/* A graph of terms, cut into trees. The result of a tree goes to a cell, an output or both, and its
 * leaves are cells. */
#ifndef BIRK_PASSES_TREES_H
#define BIRK_PASSES_TREES_H

#include "passes/forms.h"

typedef struct {
    int leaves;      /* the most in a tree; with 1, a tree is one operation */
    int term_leaves; /* the most in a term of a long sum */
    int repeats;     /* a product of two cells with up to so many uses is computed at each */
    bool isolates;   /* whether a costly operation always ends its tree */
} cutting;

typedef struct {
    edge root;
    int term, output; /* whose value it is, or -1 */
    double multiple;  /* of its value that the output takes */
    int form;
    int depth;             /* the most trees on a path to it from the inputs */
    int first_read, reads; /* in the forest's list */
} tree;

typedef struct {
    const term_graph *graph;
    form_table *forms;
    LIST(tree) trees; /* each comes after those whose results it reads */
    int_list reads;   /* terms, once for each leaf but the numbers */
    /* For each term: */
    bool *in_cell;
    bool *is_crossed; /* whether its form has its operands in the other order */
    int *form, *tree_of;
} forest;

forest cut_into_trees(arena *memory, const term_graph *graph, form_table *forms, cutting how);

/* A part of a tree. The term of a tree's own root is in a cell, and yet is no leaf. */
typedef struct {
    edge at;
    bool is_leaf;
} branch;

branch root_of(const forest *f, const tree *t);
branch operand_of(const forest *f, branch b, int k);
int form_of(const forest *f, branch b);

#endif
