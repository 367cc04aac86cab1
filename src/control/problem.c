/* Small things on the data of a problem. */
#include "control/problem.h"

Course course_new(Arena *arena, int count, int width)
{
    Course course = {NEW_ARRAY(arena, double *, count), count};
    double *values = NEW_ARRAY(arena, double, (long)count *width);
    for (long i = 0; i < (long)count * width; i++)
        values[i] = NAN;
    for (int row = 0; row < count; row++)
        course.rows[row] = values + (long)row * width;
    return course;
}

Course course_from(Course course, int step, bool preview)
{
    if (course.count == 0)
        return course;
    int first = step < course.count ? step : course.count - 1;
    return (Course){course.rows + first, preview ? course.count - first : 1};
}

Situation situation_at(const Situation *first, int step, bool preview)
{
    Situation later = *first;
    later.references = course_from(first->references, step, preview);
    later.measured = course_from(first->measured, step, preview);
    later.parameters = course_from(first->parameters, step, preview);
    return later;
}

int unknown_place(Unknowns unknowns, UnknownKind kind, int variable)
{
    for (int i = 0; i < unknowns.count; i++)
        if (unknowns.items[i].kind == kind && unknowns.items[i].variable == variable)
            return i;
    return -1;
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
