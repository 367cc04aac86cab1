/* A first point for a long horizon, from short ones. */
#ifndef MLDC_SEARCH_ROLLING_H
#define MLDC_SEARCH_ROLLING_H

#include "search/quest.h"
#include "search/timeline.h"

/* Offers the point to the quest, if it finds one within about so much work. */
void roll_horizon(Quest *quest, const Timeline *timeline, int window, long most_work);

#endif
