/* A form is an expression tree without its cells and coefficients. Equal forms have one number.
 *
 * A tree fits a larger form by padding: x + -0, x * 1, x / 1 and choose(1, x, 1) are x exactly. The
 * padding reads no cell but that of 1, so it lets no infinity or NaN in. */
#ifndef BIRK_PASSES_FORMS_H
#define BIRK_PASSES_FORMS_H

#include "passes/terms.h"

/* What the coefficient of a form may be. An exact one is 0, 1, 2, 4, ... or 64, with either
 * sign: it fits in 16 bits, and its products do not round. */
typedef enum { TIMES_ONE, TIMES_MINUS_ONE, TIMES_EXACT, TIMES_ANY } scale;

enum { KINDS_OF_COST = 8 };

typedef struct {
    int op; /* the leaves are OP_cell, and OP_number for the cell of 1 */
    scale times;
    int in[3];
    int cost;                  /* in quarters of an instruction */
    int shares[KINDS_OF_COST]; /* of that cost, each for some operations */
} form;

enum { NO_FORM = -1, FORM_OF_ONE, FORM_OF_ZERO, FORM_OF_CELL };
enum { COST_OF_INSTRUCTION = 4 };

/* How a tree lies in a form. Each operand of the form takes one of the tree's, by its number, or
 * else one of these. */
enum { TAKES_TREE = 3, TAKES_ONE, TAKES_ZERO };
typedef struct {
    int form;
    char takes[3];
    bool takes_coefficient; /* or else that goes with the tree, into an operand */
} fitting;

typedef struct form_table form_table;

form_table *forms_create(arena *memory);
/* Frees the memory of past widenings, which is far larger than that of the forms. */
void forms_forget_widenings(form_table *all);
/* How many widenings the table remembers, which measures the time and memory that they took. */
int widening_count(const form_table *all);
int form_count(const form_table *all);
form form_at(const form_table *all, int id);
/* Returns the number of a form, whose cost need not be filled in. */
int form_id(form_table *all, form f);
int form_scaled(form_table *all, int id, scale times);

/* The form with any cell at each leaf, and any coefficient on each edge. */
int form_widest(form_table *all, int id);

scale scale_of(double coefficient);
int operation_cost(int op);

/* The cheapest widening of the form `wide` that trees of the form `tree` fit, or NO_FORM. The rest
 * of the result holds only if that is `wide` itself. */
fitting form_widen(form_table *all, int wide, int tree);

/* A quick lower bound on what that widening adds to the cost. */
int least_growth(const form_table *all, int wide, int tree);

static inline bool form_fits(form_table *all, int wide, int tree) {
    return !least_growth(all, wide, tree) && form_widen(all, wide, tree).form == wide;
}

#endif
