/* --plot: a panel for each drawn column. Rows are gathered into a fixed number of bins. */
#ifndef BIRK_SWEEP_PICTURE_H
#define BIRK_SWEEP_PICTURE_H

#include "sweep/summary.h"

typedef struct picture picture;

/* Fails if the sweep gives nothing to draw. */
picture *picture_create(arena *memory, const birk_sweep *s);
void picture_add(picture *p, const chunk *c);
/* Draws the summary if there is one, else the rows that were added. */
void picture_save(const picture *p, summary *all);

#endif
