/* One worker of branch and bound. It has all that it changes to itself, so lanes can run at once.
 */
#ifndef MLDC_SEARCH_LANE_H
#define MLDC_SEARCH_LANE_H

#include "search/nodes.h"
#include "search/quest.h"

/* A lane has room for so many nodes from the start, so that dealing them allocates nothing. */
enum { MOST_DEALT = 400 };

typedef struct {
    int column; /* of the system */
    double value;
    double score;
    double costs[2], bounds[2]; /* of the two branches: expected, and proved */
} Candidate;

typedef struct {
    Arena *arena;
    const Quest *quest;
    Domain *domain;
    Relaxation *relaxation;
    Nodes *nodes;
    Incumbent incumbent;
    Gain *gains;
    Gain all_gains;

    /* The node at hand. marks[i] is the trail's length before path[i], or -1 if that is lost. */
    bool is_diving; /* it is still open */
    Ints path, marks;
    Branch branch;
    double bound;

    /* What the tree tells it before a round. */
    double outside_bound; /* of the nodes that it does not hold */
    bool is_crowded;      /* open nodes take so much memory that it goes depth first */
    bool tries_branches;
    long last_work, last_node;

    /* The least bounds of the nodes that it has closed, and of those that it had to give up. */
    double closed_bound, lost_bound;
    bool unbounded;
    int failures;
    long node_count, other_work, trial_work, rollout_work, rollout_wins;

    VECTOR(Candidate) candidates;
    double *trial; /* by column of the system */
    bool *blamed;
} Lane;

/* lane.c */

Lane *lane_new(Arena *arena, const Quest *quest, const Domain *domain,
               const Formulation *formulation, Watch *watch);
long lane_work(const Lane *lane);
/* Too many of its relaxations have failed. */
bool lane_has_given_up(const Lane *lane);
/* Works on its nodes until none is left or it reaches a limit. */
void lane_run(Lane *lane);
/* Adds a literal to the node at hand. False when that leaves no point. */
bool lane_assume(Lane *lane, Literal literal);
/* Notes that a part with this bound needs no more search. */
void lane_close(Lane *lane, double bound);

/* Simulates the relaxation's inputs for a better point, now and then. */
void lane_simulate(Lane *lane, bool insist);
/* Makes a point of `trial`, where list_candidates has found nothing to blame. Returns the node's
 * bound, which that may have raised. */
double lane_take_point(Lane *lane, double bound);

/* dive.c */

/* From the root. */
void lane_dive(Lane *lane, long most_work);

/* branching.c */

/* Lists the binaries to branch on at the relaxation's point. False when that point is a point of
 * the system, or near one; `trial` then holds it with its binaries decided. */
bool list_candidates(Lane *lane);
void learn_gain(Lane *lane, Branch branch, double cost);
/* The best of the candidates. Trying them may show that one of its branches is cut off. */
Candidate choose_candidate(Lane *lane, double cutoff);

#endif
