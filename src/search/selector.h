/* The parts of a step that switch together. */
#ifndef MLDC_SEARCH_SELECTOR_H
#define MLDC_SEARCH_SELECTOR_H

#include "system/domain.h"

/* Once its binaries are decided, its inner columns are affine in its split ones. */
typedef struct {
    int step;
    Ints binaries;
    Ints split;
    Ints inner;
    Ints links; /* that are about these columns only, and its switches; in the system's order */
    int rows;   /* that big-M constants would take for them */
} Selector;

typedef VECTOR(Selector) Selectors;

/* In the order of time. No column is in two of them, and none holds what the domain has fixed.
 * Columns with `taken` set, which may be NULL, are left out. Without `switches`, a selector is one
 * column and the thresholds on it. */
Selectors selectors_find(Arena *arena, const Domain *domain, bool switches, const bool *taken);

/* Whether an interval is so narrow that it stands for one number. */
static inline bool interval_is_point(Interval box)
{
    double width = box.max - box.min;
    return isfinite(width) && width <= 1e-11 + 1e-12 * fabs(box.min);
}

#endif
