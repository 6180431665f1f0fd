/* Places a team's arrays in shared memory and in its slot. Shared memory decides how many systems a
 * multiprocessor holds, so some arrays are guests in parts of others that are idle meanwhile. */
#include "arrays.h"
#include "backend/guards.h"
#include "backend/teams/team.h"
#include "run_time_shape.h"

static void add_array(arena *memory, team_plan *team, const char *name, long long cells,
                      size_t size) {
    const long long reals = ((cells + guard_cells()) * (long long)size + 7) / 8;
    PUSH(memory, team->arrays, (team_array){name, reals, team->slot_reals, .shared_place = -1});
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

static team_array *array_named(const team_plan *team, const char *name) {
    team_array *found = team->arrays.items;
    while (!same(found->name, name)) found++;
    return found;
}

/* The part of a host that has no guest yet. */
typedef struct {
    team_array *host;
    long long from, to;
} vacancy;

static void lodge(vacancy *in, team_array *guest) {
    if (guest->length > in->to - in->from) return;
    guest->host = in->host;
    guest->offset = in->from;
    in->from += guest->length;
}

#define ARRAY_NAME(name) #name,

/* After Newton's iteration, only the first matrix and the pivots of the second are read. Lanes
 * assemble each entry of the last matrix in the place of that of the Jacobian. */
static void lodge_in_planes(const problem *s, team_plan *team) {
    static const char *const GUESTS[] = {IDLE_IN_NEWTON(ARRAY_NAME)};
    team_array *singles = array_named(team, "singles");
    const long long second = CREW && s->first.reals ? PLANE / 2 : PLANE;
    vacancy middle = {singles, second + STATES, singles->length}, last = {singles, 0, 0};
    if (!CREW && MATRICES > 1) {
        last = (vacancy){singles, singles->length - PLANE, singles->length};
        middle.to = last.from;
        lodge(&last, array_named(team, "jacobian"));
        last.from = GREATER(last.from, second + STATES);
    }
    for (int k = 0; k < COUNT(GUESTS); k++) {
        team_array *guest = array_named(team, GUESTS[k]);
        lodge(&middle, guest);
        if (!guest->host) lodge(&last, guest);
    }
}

/* A sparse LU reads the Jacobian before f is evaluated at the stages again. */
static void lodge_in_frames(team_plan *team) {
    team_array *frames = array_named(team, "registers");
    lodge(&(vacancy){frames, team->lone_frame, frames->length}, array_named(team, "jacobian"));
}

/* Lanes interpret only programs that run seldom. */
static bool is_seldom_used(const problem *p, const team_array *array) {
    return (p->sizes.mixed && same(array->name, "factors")) ||
           (!p->sizes.crew && same(array->name, "registers"));
}

static team_array *shortest_left(const problem *p, const team_plan *team) {
    team_array *shortest = NULL;
    FOR_EACH (one, team->arrays)
        if (one->shared_place < 0 && !one->host && !is_seldom_used(p, one) &&
            (!shortest || one->length < shortest->length))
            shortest = one;
    return shortest;
}

/* The shortest go first, since their entries are read most often. A crew loads 16 bytes at a time.
 * The teams of a warp lie an odd number of doubles apart, and so in different banks. */
static void fill_shared(const problem *p, team_plan *team, long long room) {
    long long used = p->sizes.crew ? TASK_REALS : 0;
    team_array *next = NULL;
    while ((next = shortest_left(p, team)) && PITCH(used + next->length) < room) {
        next->shared_place = (int)used;
        used += p->sizes.crew ? PITCH(next->length) : next->length;
    }
    team->spills_over = next != NULL;
    team->shared_reals = (int)(p->sizes.crew ? used : used | 1);
    FOR_EACH (one, team->arrays)
        if (one->host) one->shared_place = one->host->shared_place + (int)one->offset;
}

/* Guard cells must outlast an attempt, so with them there are no guests. */
void place_team_arrays(arena *memory, const problem *p, team_plan *team, long long room) {
    if (!guard_cells() && p->sizes.linear == LINEAR_SPARSE) {
        list_arrays(memory, p, team);
        if (p->sizes.mixed) lodge_in_planes(p, team);
        if (p->sizes.crew) lodge_in_frames(team);
        fill_shared(p, team, room);
        if (!team->spills_over) return;
    }
    list_arrays(memory, p, team);
    fill_shared(p, team, room);
}

bool is_shared(const team_plan *team, const char *array) {
    return array_named(team, array)->shared_place >= 0;
}

/* A multiprocessor has 1 KB more than a block may use, and the driver takes that from each block.
 */
int resident_blocks(int shared_bytes, long long reals) {
    enum { RESERVED = 1024 };
    return (int)((shared_bytes + RESERVED) / (reals * (long long)sizeof(double) + RESERVED));
}
