/* Small things on the data of a problem. */
#include "control/problem.h"

Timeline timeline_new(Arena *arena, int count, int width)
{
    Timeline timeline = {NEW_ARRAY(arena, double *, count), count};
    double *values = NEW_ARRAY(arena, double, (long)count *width);
    for (long i = 0; i < (long)count * width; i++)
        values[i] = NAN;
    for (int row = 0; row < count; row++)
        timeline.rows[row] = values + (long)row * width;
    return timeline;
}

Timeline timeline_from(Timeline timeline, int step, bool preview)
{
    if (timeline.count == 0)
        return timeline;
    int first = step < timeline.count ? step : timeline.count - 1;
    return (Timeline){timeline.rows + first, preview ? timeline.count - first : 1};
}

Situation situation_at(const Situation *first, int step, bool preview)
{
    Situation later = *first;
    later.references = timeline_from(first->references, step, preview);
    later.measured = timeline_from(first->measured, step, preview);
    later.parameters = timeline_from(first->parameters, step, preview);
    return later;
}

void copy_states(const Model *model, const double *from, double *to)
{
    for (int i = 0; i < model->variables.count; i++)
        if (model->variables.items[i].kind == KIND_STATE)
            to[i] = from[i];
}

Interval declared_bounds(const Model *model, int variable)
{
    Range bounds = model->variables.items[variable].bounds;
    return (Interval){bounds.min.value, bounds.max.value};
}
