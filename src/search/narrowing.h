/* Ways to narrow a settled domain before a program is made from it. Each is false when no point is
 * left, and the box is then meaningless. */
#ifndef MLDC_SEARCH_NARROWING_H
#define MLDC_SEARCH_NARROWING_H

#include "system/domain.h"

/* Carries the bounds along the horizon, case by case. */
bool narrow_by_cases(Arena *arena, Domain *domain);

/* Keeps the points that cost no more than this. */
bool narrow_by_cost(Domain *domain, double cost);

double least_price(Price price, Interval box);
/* No point in the box is cheaper. */
double least_cost(const Domain *domain);

#endif
