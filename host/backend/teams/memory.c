/* Places a team's arrays in shared memory and in its slot. */
#include "arrays.h"
#include "backend/guards.h"
#include "backend/teams/team.h"
#include "run_time_shape.h"

static void add_array(arena *memory, team_plan *team, const char *name, long long cells,
                      size_t size) {
    const long long reals = ((cells + guard_cells()) * (long long)size + 7) / 8;
    PUSH(memory, team->arrays, (team_array){name, reals, team->slot_reals, -1});
    team->slot_reals += PITCH(reals);
}

#define ADD_DOUBLES(name, length, ...) add_array(memory, team, #name, length, sizeof(double));
#define ADD_WORDS(name, length) add_array(memory, team, #name, length, sizeof(float));

static void list_arrays(arena *memory, const problem *s, team_plan *team) {
    team->arrays.count = 0;
    team->slot_reals = 0;
    LASTING_ARRAYS(ADD_DOUBLES)
    COARSE_ARRAYS(ADD_WORDS)
    ATTEMPT_ARRAYS(ADD_DOUBLES)
    FACTOR_ARRAYS(ADD_DOUBLES)
    SINGLE_ARRAYS(ADD_WORDS)
    OVERLAID_ARRAYS(ADD_DOUBLES)
}

/* Lanes interpret only programs that run seldom. */
static bool is_seldom_used(const problem *p, const team_array *array) {
    return (p->sizes.mixed && same(array->name, "factors")) ||
           (!p->sizes.crew && same(array->name, "registers"));
}

static team_array *shortest_left(const problem *p, const team_plan *team) {
    team_array *shortest = NULL;
    FOR_EACH (one, team->arrays)
        if (one->shared_place < 0 && !is_seldom_used(p, one) &&
            (!shortest || one->length < shortest->length))
            shortest = one;
    return shortest;
}

/* The shortest go first, since their entries are read most often. A crew loads 16 bytes at a time.
 * The teams of a warp lie an odd number of doubles apart, and so in different banks. */
void place_team_arrays(arena *memory, const problem *p, team_plan *team, long long room) {
    list_arrays(memory, p, team);
    long long used = p->sizes.crew ? TASK_REALS : 0;
    team_array *next = NULL;
    while ((next = shortest_left(p, team)) && PITCH(used + next->length) < room) {
        next->shared_place = (int)used;
        used += p->sizes.crew ? PITCH(next->length) : next->length;
    }
    team->spills_over = next != NULL;
    team->shared_reals = (int)(p->sizes.crew ? used : used | 1);
}

bool is_shared(const team_plan *team, const char *array) {
    FOR_EACH (one, team->arrays)
        if (same(one->name, array)) return one->shared_place >= 0;
    return false;
}

/* A multiprocessor has 1 KB more than a block may use, and the driver takes that from each block.
 */
int resident_blocks(int shared_bytes, long long reals) {
    enum { RESERVED = 1024 };
    return (int)((shared_bytes + RESERVED) / (reals * (long long)sizeof(double) + RESERVED));
}
