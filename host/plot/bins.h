/* Bins along one axis of a sweep's plot. */
#ifndef BIRK_PLOT_BINS_H
#define BIRK_PLOT_BINS_H

#include "base/scope.h"

/* A reciprocal scale draws 1000/x, as is usual for a temperature. */
typedef enum { SCALE_AUTO, SCALE_LINEAR, SCALE_LOG, SCALE_RECIPROCAL } value_scale;

typedef struct {
    const char *label;
    int count;
    bool logarithmic, mirrored; /* a negative range on a logarithmic scale is drawn as -x */
    bool reciprocal;
    double *centres, *edges; /* as drawn; count + 1 edges */
} bins;

/* One bin for each distinct value if there are at most `most`; else that many of equal width. */
bins bins_of_values(arena *memory, const char *label, double *values, int count, int most,
                    value_scale scale);
/* -1 for a 0 that the scale cannot show. */
int bins_find(const bins *b, double value);

#endif
