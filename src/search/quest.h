/* One search in progress: what its stages share. Private to this folder. */
#ifndef MLDC_SEARCH_QUEST_H
#define MLDC_SEARCH_QUEST_H

#include "search/search.h"
#include "simplex/lines.h"

/* The best point so far. It has been checked against the system's links. */
typedef struct {
    double cost; /* INFINITY while there is none */
    double *point;
    bool polished; /* it is known to be the best with its binaries */
} Incumbent;

/* What branching one way on a binary has added to the cost, for each unit that it moved. */
typedef struct {
    double sum, count;
} Gain;

typedef struct {
    Arena *arena;
    const System *system;
    SearchOptions options; /* with the defaults filled in, and a watch */
    bool is_inner;         /* it serves another search as a heuristic */
    long most_work;
    double cost_factor; /* the system's cost is this many times the caller's */

    const double *scales;
    const bool *whole; /* by column: it takes only whole values */
    double grain;      /* costs differ by multiples of this; or 0 */
    long size;         /* the system's terms */

    Incumbent incumbent;
    Gain *gains; /* by Literal */
    double bound;
    bool unbounded;
    bool is_strict, has_waived; /* as in Simplex, for all its relaxations */
    long nodes;
    long work; /* about nanoseconds, but counted, so that a run can be repeated */
} Quest;

/* The work of a term that propagation reads. */
enum { PROPAGATION_WORK = 10 };

/* incumbent.c */

Incumbent incumbent_new(Arena *arena, const System *system);
/* Keeps a checked point if it is better. */
bool incumbent_offer(Incumbent *incumbent, const System *system, const double *point, double cost,
                     bool polished);
/* Simulates from the free columns of `point`, which is overwritten, and offers the result. */
bool incumbent_try(Incumbent *incumbent, const System *system, double *point);
/* Turns 1e-29 into 0 and 2.0000000000003 into 2, if the point then still holds. */
void incumbent_tidy(Arena *arena, Incumbent *incumbent, const System *system);

/* From this bound on, a part of the search holds nothing that is worth finding. */
double quest_cutoff(const Quest *quest, double cost);
/* STOP_NODES also stands for the limit of work. */
Stop quest_stop(const Quest *quest);
/* Tells the watch of the cost, the bound and the gap. */
void quest_report(const Quest *quest);

/* search.c */

/* A search for a good point of a part, with a limit of work, which it adds to *work. */
Solution search_inner(Arena *arena, const System *system, SearchOptions options, long most_work,
                      long *work);

#endif
