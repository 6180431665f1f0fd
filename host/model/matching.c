#include "model/matching.h"

typedef struct {
    const int_list *unknowns; /* of each constraint */
    int *owner;               /* of each unknown: the constraint matched to it, or -1 */
    int *visited;
} matching;

/* Matches a constraint to a free unknown if it has one, and else along an augmenting path (Kuhn's
 * algorithm). */
static bool match(matching *m, int constraint, int round) {
    const int_list *unknowns = &m->unknowns[constraint];
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < unknowns->count; k++) {
            int unknown = unknowns->items[k];
            if (m->owner[unknown] >= 0 && (pass == 0 || m->visited[unknown] == round)) continue;
            m->visited[unknown] = round;
            if (m->owner[unknown] >= 0 && !match(m, m->owner[unknown], round)) continue;
            m->owner[unknown] = constraint;
            return true;
        }
    }
    return false;
}

int match_unknowns(arena *memory, const int_list *candidates, int constraints, int *owner,
                   int unknowns) {
    matching m = {candidates, owner, NEW(memory, int, unknowns)};
    for (int k = 0; k < unknowns; k++) owner[k] = -1;
    for (int k = 0; k < constraints; k++)
        if (!match(&m, k, k + 1)) return k;
    return -1;
}
