/* birk: batched implicit Runge-Kutta integration. This header brings in the whole API.
 *
 * Every object is an opaque handle. A function that can fail returns a birk_code and leaves its
 * outputs alone on failure. Models and tableaux never change once made, so threads may share them;
 * any other handle is for one thread at a time. The library never prints or exits, installs no
 * signal handler and ignores the locale. */
#ifndef BIRK_H
#define BIRK_H

#include "birk/common.h"
#include "birk/model.h"
#include "birk/options.h"
#include "birk/plot.h"
#include "birk/solver.h"
#include "birk/sweep.h"
#include "birk/table.h"
#include "birk/tableau.h"

#endif
