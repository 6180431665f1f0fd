/* Runge-Kutta methods: derived in exact or 512-bit arithmetic, and analysed. */
#ifndef BIRK_TABLEAU_H
#define BIRK_TABLEAU_H

#include "birk/common.h"

typedef struct birk_tableau birk_tableau;

/* A method by its name, in any letter case, or from a file whose name ends in .json. */
BIRK_API birk_code birk_tableau_open(const char *name, birk_tableau **tableau);

/* The construction on nodes such as "0,1/4,2/3,1". `rule` is "repeated", "cauchy" or "collocation".
 */
BIRK_API birk_code birk_tableau_from_nodes(const char *nodes, const char *rule,
                                           birk_tableau **tableau);

BIRK_API void birk_tableau_free(birk_tableau *tableau);

BIRK_API const char *birk_tableau_name(const birk_tableau *tableau);
BIRK_API size_t birk_tableau_stages(const birk_tableau *tableau);

/* The correctly rounded coefficients: c[s], b[s], and a[s * s] by rows. Any may be NULL. */
BIRK_API void birk_tableau_coefficients(const birk_tableau *tableau, double *c, double *b,
                                        double *a);

/* The coefficients and properties as "text", "json", "latex" or "c"; "line" is one row of a list
 * of methods, and "heading" that list's first row. */
BIRK_API birk_code birk_tableau_format(const birk_tableau *tableau, const char *format,
                                       char **text);

/* Draws the stability region. */
BIRK_API birk_code birk_tableau_plot(const birk_tableau *tableau, const char *path);

/* The families of methods: a name in which <s> stands for the stages, if it has a range of them.
 * Returns NULL past the last. The other arguments may be NULL. */
BIRK_API const char *birk_tableau_family(size_t index, int *fewest_stages, int *most_stages,
                                         const char **description);

/* The Rosenbrock methods, which the option "method" takes too, but which have no tableau. Returns
 * NULL past the last. `description` may be NULL. */
BIRK_API const char *birk_rosenbrock_method(size_t index, const char **description);

#endif
