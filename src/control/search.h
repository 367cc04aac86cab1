/* Finds the cheapest point of a system. */
#ifndef MLDC_CONTROL_SEARCH_H
#define MLDC_CONTROL_SEARCH_H

#include "tight/domain.h"

typedef struct {
    Watch *watch;
    bool first_point;    /* any point will do */
    double gap;          /* as in LpOptions */
    const double *guess; /* values for the free columns, to be tried first; or NULL */
} SearchOptions;

typedef struct {
    LpStatus status;
    double *point; /* by column; NULL when none was found */
    long nodes;
} Solution;

Solution search(Arena *arena, const System *system, SearchOptions options);

/* The domain with bounds carried along the horizon, case by case. *possible is false when that
 * shows that there is no point; the domain then holds the plain bounds. */
Domain *search_domain(Arena *arena, const System *system, Watch *watch, bool *possible);

#endif
