/* Better points near the incumbent. */
#ifndef MLDC_SEARCH_NEIGHBOURHOOD_H
#define MLDC_SEARCH_NEIGHBOURHOOD_H

#include "search/lane.h"
#include "search/timeline.h"

typedef enum {
    NEAR_IN_TIME,    /* all binaries of a window of steps */
    NEAR_IN_SPACE,   /* a few quantities that are tied together, over a longer window */
    NEAR_RELAXATION, /* those on which the relaxation differs from the incumbent */
    NEIGHBOURHOOD_COUNT,
} Neighbourhood;

/* What the attempts so far have shown, by kind. */
typedef struct {
    double sizes[NEIGHBOURHOOD_COUNT]; /* how many binaries to free */
    double wins[NEIGHBOURHOOD_COUNT], tries[NEIGHBOURHOOD_COUNT];
    unsigned count;
} Record;

typedef struct {
    Neighbourhood kind;
    double size;
    unsigned number;
    bool finished, won;
} Attempt;

Attempt attempt_next(Record *record);
/* Frees some binaries of the lane's incumbent, and searches among them with so much work. */
void attempt_run(Attempt *attempt, Lane *lane, const Timeline *timeline, long most_work);
void attempt_record(const Attempt *attempt, Record *record, const Timeline *timeline);

#endif
