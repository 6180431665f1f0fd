/* --plot: what a sweep has drawn, and against what. */
#ifndef BIRK_SWEEP_PLOTTING_H
#define BIRK_SWEEP_PLOTTING_H

#include "plot/picture.h"
#include "stats/summary.h"
#include "sweep/sweep.h"

/* Fails if the sweep gives nothing to draw. Any summary must be in *all by the time of drawing. */
picture *sweep_picture(arena *memory, const birk_sweep *s, summary *const *all);

#endif
