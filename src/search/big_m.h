/* The smallest big-M constants that a domain shows to be valid. */
#ifndef MLDC_SEARCH_BIG_M_H
#define MLDC_SEARCH_BIG_M_H

#include "system/domain.h"

/* Where a link's varying part lies while its condition has this truth value: a threshold's term, or
 * a switch's jump. The condition is open, and is so again afterwards. */
Interval big_m_range(Domain *domain, const Link *link, bool truth);

/* The terms of one of a link's sides, plus slope * its condition, lie in `range`. */
typedef struct {
    int side;
    bool is_upper;
    double slope;
    Interval range;
    double limits[2]; /* of the terms alone, by truth value */
} BigM;

enum { MOST_BIG_M_ROWS = 4 };

/* From the two ranges, by truth value. Returns how many rows there are; they stand in the order of
 * the classic rows. */
int big_m_rows(const Link *link, const Interval ranges[2], BigM rows[MOST_BIG_M_ROWS]);

#endif
