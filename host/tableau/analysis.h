/* A method's properties, decided in its own arithmetic. */
#ifndef BIRK_TABLEAU_ANALYSIS_H
#define BIRK_TABLEAU_ANALYSIS_H

#include "tableau/tableau.h"

enum { HIGHEST_TREE_ORDER = 12 };

/* R = numerator / denominator, in lowest terms and with denominator(0) = 1. */
typedef struct {
    polynomial numerator, denominator;
    num at_infinity; /* NULL if R is unbounded */
    bool a_stable, l_stable;
    int order; /* to which R matches exp */
} stability;

typedef struct {
    int order;
    bool order_is_bound; /* "at least", by Butcher's theorem */
    int b, c, d;         /* the simplifying conditions that hold */
    int stage_order;
    int linear_order;                  /* on y' = L y + g(t) */
    int linear_met, linear_conditions; /* of the linear conditions up to order + 2 */
    bool stiffly_accurate, explicit_first_stage, row_sums;
    stability r;
} analysis;

stability stability_of(field *f, const birk_tableau *t);
analysis analysis_of(field *f, const birk_tableau *t);

int condition_b(field *f, const birk_tableau *t);
int condition_c(field *f, const birk_tableau *t);
bool is_stiffly_accurate(field *f, const birk_tableau *t);
bool has_zero_row(const birk_tableau *t, int row);

/* The highest order, up to `limit`, whose rooted trees all give their conditions. `counts`, unless
 * NULL, receives the number of trees of each order that was checked in full. */
int order_by_trees(field *f, const birk_tableau *t, int limit, int *counts);

#endif
