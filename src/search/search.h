/* Finds the cheapest point of a system. */
#ifndef MLDC_SEARCH_SEARCH_H
#define MLDC_SEARCH_SEARCH_H

#include "system/domain.h"

/* What one search leaves to the next on a like system. Its size has a limit. */
typedef struct Experience Experience;

Experience *experience_new(Arena *arena);

/* Zero means the default for each. */
typedef struct {
    Watch *watch;
    const char *stage;   /* begins the progress line, which goes on with the cost, bound and gap */
    bool first_point;    /* any point will do */
    double gap;          /* a cost within gap * (1 + |cost|) of the best is optimal; 1e-9 */
    double seconds;      /* a limit for this search alone */
    long nodes;          /* likewise */
    int threads;         /* at most so many; by default as many as pay. The answer is the same */
    const double *guess; /* values for the free columns, to be tried first; or NULL */
    Experience *experience;
} SearchOptions;

typedef enum {
    STOP_NONE,
    STOP_WATCH, /* its deadline, or its listener */
    STOP_SECONDS,
    STOP_NODES,
} Stop;

/* LP_STOPPED, and LP_FAILED for numerical trouble, leave the question open, but may have a point.
 */
typedef struct {
    LpStatus status;
    Stop stop;     /* the limit behind LP_STOPPED */
    double *point; /* by column; NULL when none was found */
    double cost;   /* of that point, or INFINITY */
    double bound;  /* no point is cheaper; -INFINITY when nothing is known */
    long nodes;
} Solution;

Solution search(Arena *arena, const System *system, SearchOptions options);

#endif
