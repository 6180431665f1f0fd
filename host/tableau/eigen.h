/* The real block-diagonal form of a small matrix, to full working precision. */
#ifndef BIRK_TABLEAU_EIGEN_H
#define BIRK_TABLEAU_EIGEN_H

#include "tableau/exact.h"

/* inverse * a * basis is block diagonal. The real eigenvalues come first. A pair p +- iq is the
 * block [p -q; q p], which acts on (x, y) as p + iq does on x + iy. */
typedef struct {
    int reals;
    const num *eigenvalues, *basis, *inverse;
} blocks;

/* False if eigenvalues repeat, or the basis is too ill-conditioned to use in double precision. */
bool block_diagonalise(field *f, const num *a, int n, blocks *result);

#endif
