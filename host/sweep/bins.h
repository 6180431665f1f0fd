/* Bins along one axis of a sweep's plot. */
#ifndef BIRK_SWEEP_BINS_H
#define BIRK_SWEEP_BINS_H

#include "sweep/space.h"

typedef struct {
    const char *label;
    int count;
    bool logarithmic, mirrored; /* a negative range on a logarithmic scale is drawn as -x */
    double *centres, *edges;    /* as drawn; count + 1 edges */
} bins;

/* One bin for each distinct value if there are at most `most`; else that many of equal width. */
bins bins_of_values(arena *memory, const char *label, double *values, int count, int most);
/* The same for varied input k. */
bins bins_of_input(arena *memory, const space *all, int k, int most);
int bins_find(const bins *b, double value);

#endif
