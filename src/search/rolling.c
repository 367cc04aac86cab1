/* Solves a window of steps, keeps its first half, and moves on. The bounds that propagation has
 * carried back from the later steps stand for what the window cannot see. Where that was not enough
 * and a window has no point, it goes back and looks twice as far. */
#include "search/rolling.h"

#include "system/rollout.h"

enum { NODES_A_WINDOW = 200 };

static bool solve_window(Quest *quest, const Timeline *timeline, int first, int end, double *point,
                         int *places, long most_work)
{
    Arena *scratch = arena_child(quest->arena);
    Subsystem part = timeline_cut(scratch, timeline, first, end, point, places);
    for (int j = 0; j < part.originals.count; j++) {
        int original = part.originals.items[j];
        Quantity *column = &part.system.columns.items[j];
        if (timeline->born[original] >= first && (column->binary || column->step >= end))
            column->bounds = timeline->domain->box[original];
    }
    SearchOptions options = {quest->options.watch, .first_point = quest->options.first_point,
                             .gap = 1e-3, .nodes = NODES_A_WINDOW,
                             .guess = subsystem_read(&part, point)};
    Solution solution = search_inner(scratch, &part.system, options, most_work, &quest->work);
    if (solution.point)
        subsystem_write(&part, solution.point, point);
    arena_free(scratch);
    return solution.point;
}

void roll_horizon(Quest *quest, const Timeline *timeline, int window, long most_work)
{
    const System *system = quest->system;
    Arena *scratch = arena_child(quest->arena);
    double *point = NEW_ARRAY(scratch, double, system->columns.count);
    int *places = NEW_ARRAY(scratch, int, system->columns.count);
    for (int j = 0; j < system->columns.count; j++)
        point[j] = interval_clamp(timeline->domain->box[j], 0);
    long last_work = quest->work + most_work;
    int first = 0;
    int length = window;
    int blocked = 0; /* the end of the latest window that failed */
    while (first < timeline->steps && quest->work < last_work && !quest_stop(quest)) {
        int end = first + length < timeline->steps ? first + length : timeline->steps;
        long share = most_work / 4 / timeline->steps * length;
        if (solve_window(quest, timeline, first, end, point, places, share)) {
            first = end == timeline->steps ? end : first + (length + 1) / 2;
            length = first >= blocked ? window : length;
        } else if (first > 0) {
            blocked = end;
            first = first > length ? first - length : 0;
            length = end - first;
        } else {
            break;
        }
    }
    if (first == timeline->steps)
        incumbent_offer(&quest->incumbent, system, point, point_check(system, point, 1e-10), false);
    arena_free(scratch);
}
