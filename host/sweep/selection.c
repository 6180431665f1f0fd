#include "sweep/selection.h"

#include <string.h>

/* The consecutive systems that follow the first `done` of some positions. */
static system_range next_stretch(const selection *of, system_range positions, int64_t done) {
    const int64_t from = positions.first + done, left = positions.count - done;
    if (!of->systems) return (system_range){from, left};
    system_range stretch = {of->systems[from], 1};
    while (stretch.count < left &&
           of->systems[from + stretch.count] == stretch.first + stretch.count)
        stretch.count++;
    return stretch;
}

/* A stretch that repeats the one before is copied, since a short one is slow to make. */
void selection_fill(const selection *of, system_range positions, cell *cells, int width) {
    system_range stretch, before = {0, 0};
    for (int64_t done = 0; done < positions.count; done += stretch.count, before = stretch) {
        stretch = next_stretch(of, positions, done);
        cell *to = cells + done * width;
        if (stretch.first == before.first && stretch.count == before.count)
            memcpy(to, to - stretch.count * width, (size_t)(stretch.count * width) * sizeof(cell));
        else
            space_fill(of->space, stretch, to, width);
    }
}

int64_t *selection_rows(arena *memory, const selection *of, system_range positions) {
    int64_t *rows = NEW(memory, int64_t, positions.count);
    system_range stretch;
    for (int64_t done = 0; done < positions.count; done += stretch.count) {
        stretch = next_stretch(of, positions, done);
        memcpy(rows + done, population_rows(memory, &of->space->subjects, stretch),
               (size_t)stretch.count * sizeof *rows);
    }
    return rows;
}

int64_t selection_total_rows(const selection *of, system_range positions) {
    const population *subjects = &of->space->subjects;
    int64_t rows = 0;
    system_range stretch;
    for (int64_t done = 0; done < positions.count; done += stretch.count) {
        stretch = next_stretch(of, positions, done);
        rows += population_rows_before(subjects, stretch.first + stretch.count) -
                population_rows_before(subjects, stretch.first);
    }
    return rows;
}

int64_t selection_pack(arena *memory, const selection *of, system_range positions, cell *rows,
                       int width, int first_label) {
    arena *scratch = arena_child(memory);
    int64_t packed = 0;
    system_range stretch;
    for (int64_t done = 0; done < positions.count; done += stretch.count, arena_reset(scratch)) {
        stretch = next_stretch(of, positions, done);
        cell *own = rows + done * of->space->timetable->times * width;
        const int64_t count =
            population_pack(scratch, &of->space->subjects, stretch, own, width, first_label);
        if (own != rows + packed * width)
            memmove(rows + packed * width, own, (size_t)(count * width) * sizeof(cell));
        packed += count;
    }
    return packed;
}
