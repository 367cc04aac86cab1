/* What is known about the columns of a system: an interval for each, narrowed by propagating the
 * links, under assumptions that can be taken back. No point of the system is ever lost. */
#ifndef MLDC_SYSTEM_DOMAIN_H
#define MLDC_SYSTEM_DOMAIN_H

#include "system/system.h"

typedef struct {
    int column;
    Interval before;
} Change;

typedef struct {
    Arena *arena;
    const System *system;
    Interval *box; /* by column */

    /* Only links of these steps are propagated, and one settling reads at most `effort` terms. */
    int first_step, last_step;
    long effort;
    /* A narrowing is passed on when it removes this share of an interval. */
    double significance;
    Watch *watch;      /* once it expires, nothing more is narrowed; may be NULL */
    const bool *whole; /* by column: it takes only whole values; may be NULL */
    long work;         /* the terms read so far */

    int *first_use; /* by column, and one more: where its links begin in `uses` */
    int *uses;
    VECTOR(Change) trail;
    int *queue; /* a ring of links */
    bool *queued;
    int head, waiting;
    long spent;
    double *dense; /* by column; all 0 between calls */
} Domain;

/* The columns' bounds, with every link waiting for the first domain_settle. */
Domain *domain_new(Arena *arena, const System *system);
/* Another of the same system, with the same box and nothing waiting. */
Domain *domain_copy(Arena *arena, const Domain *domain);

/* Keeps propagation to one step and a small effort, so that probing stays linear in size. */
void domain_focus(Domain *domain, int step);
/* Lets it cross the whole system many times, as it may at first. */
void domain_widen_focus(Domain *domain);

/* These are false when no point is left. The box is then meaningless until domain_undo. */
bool domain_narrow(Domain *domain, int column, Interval interval);
bool domain_settle(Domain *domain);
bool domain_assume(Domain *domain, int binary, bool truth);
/* Has the next settling pass on what changed since the trail had `mark` entries. */
void domain_wake(Domain *domain, int mark);
/* Goes back to when the trail had `mark` entries. */
void domain_undo(Domain *domain, int mark);

/* 0 or 1, or -1 while it is open. */
static inline int domain_truth(const Domain *domain, int binary)
{
    Interval box = domain->box[binary];
    return box.min == box.max ? box.min > 0 : -1;
}

/* The side of a link that is known to hold, or NULL. */
static inline const LpRow *domain_side(const Domain *domain, const Link *link)
{
    int truth = link->condition < 0 ? 0 : domain_truth(domain, link->condition);
    return truth < 0 ? NULL : &link->sides[truth];
}

/* The values of a sum over the box. */
Interval domain_span(const Domain *domain, Affine sum);
/* The same, but also over each single row that holds and shares columns with the sum. */
Interval domain_range(Domain *domain, Affine sum);
/* Propagation leaves each end a hair outside. This turns 10.0000000000002 back into 10. A hair is
 * measured against the larger end, or against `least_size` if that is more. */
Interval interval_tidy(Interval interval, double least_size);

#endif
