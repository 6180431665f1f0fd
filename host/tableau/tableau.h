/* A Butcher tableau, and the ways to make one. */
#ifndef BIRK_TABLEAU_TABLEAU_H
#define BIRK_TABLEAU_TABLEAU_H

#include "birk/tableau.h"
#include "tableau/polynomial.h"

enum { MOST_NAMED_STAGES = 12, MOST_TABLEAU_STAGES = 16 };

struct birk_tableau {
    arena *memory;
    const char *name;
    int stages;
    const num *c, *b, *a;
    int trusted_bits; /* of the entries that are not rational */
    bool radau_iia;
};

typedef enum {
    NODES_CLOSED,
    NODES_OPEN,
    NODES_GAUSS,
    NODES_RADAU_LEFT,
    NODES_RADAU_RIGHT,
    NODES_LOBATTO
} node_kind;

typedef enum {
    RULE_REPEATED, /* the paper's repeated integrals of the Lagrange basis */
    RULE_CAUCHY,   /* the same through Cauchy's formula */
    RULE_COLLOCATION,
    RULE_CONDITION_D, /* Butcher's D(s): Radau IA, Lobatto IIIB */
    RULE_LOBATTO_IIIC
} rule_kind;

const num *nodes_create(field *f, node_kind kind, int stages);

birk_tableau *tableau_construct(field *f, const char *name, const num *nodes, int stages,
                                rule_kind rule);
/* Heun's and the classical method: each stage is reached along the slope of the one before. */
birk_tableau *tableau_explicit(field *f, const char *name, int stages);

birk_tableau *tableau_by_name(arena *memory, const char *name);
birk_tableau *tableau_by_nodes(arena *memory, const char *nodes, const char *rule);
birk_tableau *tableau_from_json(arena *memory, const char *path);

/* A field in which to work on the tableau. */
static inline field tableau_field(arena *memory, const birk_tableau *t) {
    return field_create(memory, t->trusted_bits);
}

#endif
