/* Smaller units for the small quantities of a system, such as microamperes. */
#ifndef MLDC_SEARCH_MAGNIFY_H
#define MLDC_SEARCH_MAGNIFY_H

#include "system/domain.h"

/* Column j of `system` is factors[j] times the original, and its cost is cost_factor times. */
typedef struct {
    System system;
    double *factors;
    double cost_factor;
} Magnified;

/* From the sizes that the domain allows. NULL when nothing is small. */
const Magnified *magnify(Arena *arena, const Domain *domain);

#endif
