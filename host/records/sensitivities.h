/* For --sensitivity: how the values in one system's schedule move with the inputs. */
#ifndef BIRK_RECORDS_SENSITIVITIES_H
#define BIRK_RECORDS_SENSITIVITIES_H

#include "model/model.h"

typedef struct {
    const birk_model *model;
    int count, length; /* of the sensitivities */
    double *start;     /* [parameter][length] */
    double *held;      /* [parameter][held value], as the records have left them */
    double *inputs, *scales, *registers;
} record_sensitivities;

record_sensitivities record_sensitivities_create(arena *memory, const birk_model *model,
                                                 const double *inputs);

/* Works out `start` and `held` afresh. */
void record_sensitivities_restart(record_sensitivities *all, const double *inputs);

/* A held value's place in a sensitivity, or -1. */
int record_sensitivities_place(const record_sensitivities *all, int held);

/* The derivatives of all states' scales; see model/dosing.h. */
const double *record_sensitivities_of_scales(record_sensitivities *all, int parameter, double time,
                                             const double *held);

#endif
