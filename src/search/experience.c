/* A binary's gains depend mostly on which quantity it is and how far ahead it lies, and both stay
 * the same from one plan of a loop to the next. They count as one observation, so that the new
 * search soon outweighs them. */
#include "search/experience.h"

struct Experience {
    Arena *arena;
    VECTOR(Gain) gains; /* by Literal */
};

Experience *experience_new(Arena *arena)
{
    Experience *experience = NEW(arena, Experience);
    experience->arena = arena;
    return experience;
}

void experience_recall(Quest *quest)
{
    const Experience *experience = quest->options.experience;
    if (!experience || experience->gains.count != 2 * quest->system->columns.count)
        return;
    for (int i = 0; i < experience->gains.count; i++) {
        Gain gain = experience->gains.items[i];
        if (gain.count > 0)
            quest->gains[i] = (Gain){quest->cost_factor * gain.sum / gain.count, 1};
    }
}

void experience_keep(const Quest *quest)
{
    Experience *experience = quest->options.experience;
    if (!experience)
        return;
    int count = 2 * quest->system->columns.count;
    RESIZE(experience->arena, experience->gains, count);
    for (int i = 0; i < count; i++)
        experience->gains.items[i] =
            (Gain){quest->gains[i].sum / quest->cost_factor, quest->gains[i].count};
}
