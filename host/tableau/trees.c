/* Order conditions by rooted trees (Butcher, Numerical Methods for Ordinary Differential Equations,
 * chapter 3). A tree is made once, by grafting its last branch on to the tree of its other ones. */
#include "tableau/analysis.h"

typedef struct {
    int order, last_branch;
    long density;
    const num *weights; /* the elementary weight at each stage */
    const num *branch;  /* A times that, once needed */
} tree;

typedef struct {
    field *f;
    const birk_tableau *t;
    LIST(tree) trees;
    int first[HIGHEST_TREE_ORDER + 2]; /* of each order */
    int first_root;                    /* trees before it are only branches */
} forest;

static tree graft(forest *all, int trunk_index, int branch_index) {
    field *f = all->f;
    const int s = all->t->stages;
    tree *trunk = &all->trees.items[trunk_index], *branch = &all->trees.items[branch_index];
    if (!branch->branch) branch->branch = matrix_product(f, all->t->a, branch->weights, s, s, 1);
    num *weights = NEW(f->memory, num, s);
    for (int i = 0; i < s; i++) weights[i] = num_mul(f, trunk->weights[i], branch->branch[i]);
    int order = trunk->order + branch->order;
    return (tree){order, branch_index, trunk->density / trunk->order * branch->density * order,
                  weights, NULL};
}

static bool holds(const forest *all, const tree *one) {
    return num_equal(all->f, num_dot(all->f, all->t->b, one->weights, all->t->stages),
                     num_ratio(all->f, 1, one->density));
}

static bool grow_order(forest *all, int order) {
    for (int branch = 0; branch < all->first[order]; branch++) {
        int rest = order - all->trees.items[branch].order;
        for (int trunk = rest == 1 ? all->first_root : all->first[rest];
             trunk < all->first[rest + 1]; trunk++) {
            if (all->trees.items[trunk].last_branch > branch) continue;
            tree grown = graft(all, trunk, branch);
            if (!holds(all, &grown)) return false;
            PUSH(all->f->memory, all->trees, grown);
        }
    }
    return true;
}

int order_by_trees(field *f, const birk_tableau *t, int limit, int *counts) {
    forest all = {.f = f, .t = t};
    tree leaf = {1, -1, 1, nums_filled(f, t->stages, f->one), NULL};
    /* Where c is not A's row sums, a derivative in t is a second kind of leaf. */
    if (condition_c(f, t) == 0) PUSH(f->memory, all.trees, (tree){1, -1, 1, leaf.weights, t->c});
    all.first_root = all.trees.count;
    PUSH(f->memory, all.trees, leaf);
    for (int order = 1; order <= limit; order++) {
        if (!(order == 1 ? holds(&all, &leaf) : grow_order(&all, order))) return order - 1;
        all.first[order + 1] = all.trees.count;
        if (counts) counts[order - 1] = all.first[order + 1] - all.first[order];
    }
    return limit;
}
