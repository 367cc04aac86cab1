/* What a search hands to the next one. */
#ifndef MLDC_SEARCH_EXPERIENCE_H
#define MLDC_SEARCH_EXPERIENCE_H

#include "search/quest.h"

/* Both do nothing for a quest without an Experience. */
void experience_recall(Quest *quest);
void experience_keep(const Quest *quest);

#endif
