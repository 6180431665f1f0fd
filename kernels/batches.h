/* Runs a model's programs as batches: operations of one form, as a loop over a table of their
 * operands. The portable back end does so always; the others for programs that would take too long
 * to compile. A form of several operations rounds after each, so a batch has the bits of compiled
 * code. */
#ifndef BIRK_KERNELS_BATCHES_H
#define BIRK_KERNELS_BATCHES_H

#include "forms.h"

#define FORM(code, width, value)                                                          \
    case code:                                                                            \
        if (IS_USED(code)) ROLLED for (; at < last; at += (width)) ITEM(to, 0) = (value); \
        break;
#define PLACE(k) places[at[BATCH_PLACES] >> (2 * (k)) & 3]

OUTLINED void run_batches(const int *at, const int *end, const double *numbers, vec registers,
                          real t, vec y, vec held, vec out) {
    const vec places[] = {registers, y, held, out};
    const int copies = 1;
    while (at < end) {
        const vec to = PLACE(0), a = PLACE(1), b = PLACE(2), c = PLACE(3);
        const int form = at[BATCH_FORM], *last = at + at[BATCH_LENGTH];
        at += BATCH_ROWS;
        switch (form) {
            FORM(OP_store, 2, OF_A)
            FORMS
        default: break;
        }
        at = last;
    }
}

#define RUN_BATCHED(s, program, t, y, out)                                                  \
    run_batches((s)->work->code + (s)->work->code_start[program],                           \
                (s)->work->code + (s)->work->code_start[(program) + 1], (s)->work->numbers, \
                (s)->registers, t, y, (s)->held, out)

/* Defines model_<name>, in place of its generated source. */
#define BATCHED(name)                                            \
    KERNEL void model_##name(state *s, real t, vec y, vec out) { \
        RUN_BATCHED(s, PROGRAM_##name, t, y, out);               \
    }

#endif
