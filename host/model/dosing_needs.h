/* What a model compiles in only for records that use it, so that others lose no speed. */
#ifndef BIRK_MODEL_DOSING_NEEDS_H
#define BIRK_MODEL_DOSING_NEEDS_H

enum {
    NEEDS_CYCLES = 1 << 0,         /* SS */
    NEEDS_MODELLED_RATES = 1 << 1, /* RATE -1 or -2 */
    NEEDS_OFF_SWITCHES = 1 << 2    /* a negative CMT */
};
typedef unsigned dosing_needs;

#endif
