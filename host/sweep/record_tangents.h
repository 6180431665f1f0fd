/* For --sensitivity: how the values in one system's schedule move with the inputs. */
#ifndef BIRK_SWEEP_RECORD_TANGENTS_H
#define BIRK_SWEEP_RECORD_TANGENTS_H

#include "model/model.h"

typedef struct {
    const birk_model *model;
    int count, length; /* of the tangents */
    double *start;     /* [direction][length] */
    double *held;      /* [direction][held value], as the records have left them */
    double *inputs, *scales, *registers;
} record_tangents;

record_tangents record_tangents_create(arena *memory, const birk_model *model,
                                       const double *inputs);

/* Works out `start` afresh. */
void record_tangents_restart(record_tangents *all, const double *inputs);

/* A held value's place in a tangent, or -1. */
int record_tangents_place(const record_tangents *all, int held);

/* The derivatives of a state's bioavailability and lag. */
const double *record_tangents_of_dose(record_tangents *all, int direction, int state, double time,
                                      const double *held);

#endif
