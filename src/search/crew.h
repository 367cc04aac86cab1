/* Runs jobs at once, on threads that last for one call. */
#ifndef MLDC_SEARCH_CREW_H
#define MLDC_SEARCH_CREW_H

#include "base/arena.h"
#include "base/watch.h"

typedef struct Crew Crew;

/* Member 0 is the calling thread, and has the caller's watch, so only that thread ever calls the
 * listener. Each other member has memory and a watch of its own. */
Crew *crew_new(Arena *arena, int count, Watch *watch);
Arena *crew_arena(const Crew *crew, int member);
Watch *crew_watch(Crew *crew, int member);

/* Calls job(data, member) for the first `count` members. When all have ended, it passes on the
 * escape of any. A member that gets no thread runs on the caller's. */
void crew_run(Crew *crew, int count, void (*job)(void *data, int member), void *data);

#endif
