/* An SBML model of any level as a plain tree. libSBML is slow to load, so only the module that
 * makes the tree, birk-sbml.so, is linked with it. */
#ifndef BIRK_READ_SBML_XML_TREE_H
#define BIRK_READ_SBML_XML_TREE_H

#include <stdbool.h>

enum { DEEPEST_SBML = 1000 };

typedef enum { MATH_NUMBER, MATH_NAME, MATH_TIME, MATH_OPERATOR, MATH_CALL } math_kind;

typedef struct math {
    math_kind kind;
    const char *name; /* an operator's is MathML's */
    double value;
    int count;
    const struct math *operands;
} math;

typedef enum {
    IS_FUNCTION, /* its math is a "lambda": the arguments, then the body */
    IS_COMPARTMENT,
    IS_SPECIES,
    IS_PARAMETER,
    IS_REACTION, /* its parts are reactants, products and parameters */
    IS_REACTANT,
    IS_PRODUCT,
    IS_INITIAL,
    IS_ASSIGNMENT,
    IS_RATE,
    IS_ALGEBRAIC,
    IS_CONSTRAINT,
    IS_EVENT /* its math is the trigger, and its parts are assignments */
} element_kind;

/* Text that is not given is empty, and math is NULL. */
typedef struct element {
    element_kind kind;
    int line;
    const char *id, *name;
    const char *target;     /* what it sets; a reactant's species; a species' compartment */
    const char *conversion; /* a species' factor, or else the model's */
    const math *formula, *delay, *priority;
    double value;
    bool has_value, constant;
    bool is_amount, only_amount, boundary; /* of a species: its value, and its id in formulas */
    bool has_no_size;                      /* a compartment of no dimensions */
    bool fast;
    bool starts_true, persistent, uses_trigger_values;
    int count;
    const struct element *parts;
} element;

typedef struct {
    const char *name, *text;
    /* The text of a model that the file `from` names, and the name to know it by; NULL on failure.
     */
    const char *(*load)(void *user, const char *from, const char *source, const char **name);
    void *user;
} sbml_request;

typedef struct {
    element model;       /* of which the rest are parts */
    const char *failure; /* with its place; or NULL */
    void *storage;
} sbml_tree;

/* The module's two functions. The first returns NULL if memory runs out. */
typedef sbml_tree *sbml_reader(const sbml_request *request);
typedef void sbml_releaser(void *tree);

#endif
