/* What a model's ids stand for, and what sets each of them. */
#ifndef BIRK_READ_SBML_SYMBOLS_H
#define BIRK_READ_SBML_SYMBOLS_H

#include "model/description.h"
#include "read/sbml/xml/tree.h"

#define FOR_PARTS(part, whole)                                                                 \
    for (const element *part = (whole)->parts; part && part < (whole)->parts + (whole)->count; \
         part++)

typedef enum {
    ROLE_HELD,     /* constant, but for events */
    ROLE_STATE,    /* by reactions or a rate rule */
    ROLE_ASSIGNED, /* by a formula: its rule, or a reaction's law */
    ROLE_SOLVED,   /* by an algebraic rule that is linear in it */
    ROLE_IMPLICIT, /* by any other: an algebraic state */
    ROLE_FUNCTION
} role;

/* A formula is made of the states along the path, and of the inputs at the start. */
typedef enum { ALONG_PATH, AT_START } moment;

typedef struct quantity quantity;
typedef struct {
    quantity *reaction;
    const element *reference;
} participation;

struct quantity {
    const char *id; /* a local parameter's is REACTION.ID */
    const element *is, *rule, *initial;
    role role;
    bool has_event;
    bool takes_amounts; /* records need its amount to be kept; see keeps_amount() */
    int constant; /* its number, if no one has given it and nothing changes it; else NO_NODE */
    quantity *compartment; /* of a species */
    LIST(participation) reactions;
    int input, slot; /* its places among the inputs, and the states or held values */
    int value[2], rate[2];
    bool busy[2][2]; /* while those two are being made */
    int visit;
};

typedef struct {
    arena *memory;
    description *d;
    graph *g;
    const element *model;
    name_table ids;
    LIST(quantity *) all;
    int depth, visits;
    long work;
} symbols;

symbols *symbols_collect(description *d, const element *model);

_Noreturn void sbml_fail(const symbols *s, const element *at, const char *format, ...) PRINTF(3);
/* For birk check; every run repeats it if it is `grave`. */
void sbml_warn(symbols *s, const element *at, bool grave, const char *message);

/* As a formula of the element `in` means it: a reaction's parameters come first. NULL if unknown.
 */
quantity *find_quantity(const symbols *s, const element *in, const char *id);
quantity *need_quantity(const symbols *s, const element *in, const char *id);

/* Bounds the recursion and the work of following formulas. */
void descend(symbols *s, const element *at);
static inline void ascend(symbols *s) { s->depth--; }

static inline bool is_species(const quantity *q) { return q->is->kind == IS_SPECIES; }
static inline bool can_change(const quantity *q) { return q->role != ROLE_HELD || q->has_event; }
static inline bool is_stored(const quantity *q) {
    return q->role == ROLE_HELD || q->role == ROLE_STATE || q->role == ROLE_IMPLICIT;
}
/* Whether a species' id means its concentration. */
bool is_concentration(const quantity *q);
/* Whether a species' id means its concentration while the stepper keeps its amount, because its
 * compartment changes size or records may change it. */
static inline bool keeps_amount(const quantity *q) {
    return is_concentration(q) && (q->takes_amounts || (!q->rule && can_change(q->compartment)));
}

#endif
