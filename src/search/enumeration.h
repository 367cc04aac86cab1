/* Dynamic programming forwards, for systems whose inputs are all discrete. */
#ifndef MLDC_SEARCH_ENUMERATION_H
#define MLDC_SEARCH_ENUMERATION_H

#include "search/quest.h"
#include "search/timeline.h"

typedef struct Enumerator Enumerator;

/* For any other system its turns do nothing. */
Enumerator *enumerator_new(Arena *arena, const Timeline *timeline);

/* Makes passes that keep ever more states, for a share of the quest's work that follows their
 * promise. It offers the quest its points, and raises its bound to the cheapest state let go. */
void enumerator_take_turn(Enumerator *enumerator, Quest *quest);

#endif
