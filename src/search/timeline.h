/* A system's links and columns by step, for the heuristics that work on a stretch of time. */
#ifndef MLDC_SEARCH_TIMELINE_H
#define MLDC_SEARCH_TIMELINE_H

#include "search/subsystem.h"
#include "system/domain.h"

typedef enum {
    CAUSE_FOLLOWS, /* a real, or a binary that other binaries decide */
    CAUSE_CHOSEN,  /* a free binary */
    CAUSE_STEERED, /* a threshold that free reals can move */
} Cause;

typedef struct {
    const Domain *domain;
    int steps;
    Ints *links;   /* by step */
    Ints *columns; /* by the step that gives them their values */
    int *born;     /* by column: that step */
    Cause *causes; /* by column */
    int choices;   /* the open binaries that do not just follow */
} Timeline;

const Timeline *timeline_new(Arena *arena, const Domain *domain);

/* The steps from `first` to before `end`. What earlier steps decide has its value in `point`. */
Subsystem timeline_cut(Arena *arena, const Timeline *timeline, int first, int end,
                       const double *point, int *places);

#endif
