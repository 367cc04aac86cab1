/* The linear part of a formula under one assignment of its Booleans, a cluster at a time. */
#ifndef MLDC_PROVE_CLUSTER_H
#define MLDC_PROVE_CLUSTER_H

#include "prove/formula.h"

/* Constraints that are switched on, and that share no real or counted column with the others. */
typedef struct {
    Formula *formula;
    Arena *scratch;
    Ints members;
    int *places;         /* by column of the formula; -1 between calls */
    bool relaxed;        /* counted binaries range over [0, 1] */
    const bool *movable; /* by column; the others keep their values. NULL for all */
} Cluster;

static inline const Constraint *cluster_member(const Cluster *cluster, int index)
{
    return &cluster->formula->constraints.items[cluster->members.items[index]];
}

/* Whether a binary has its assigned value here, as opposed to a range. */
static inline bool cluster_pins(const Cluster *cluster, const Column *column)
{
    return column->literal && !(cluster->relaxed && column->counted);
}

/* The literal that is true when the binary has the other value. */
static inline Literal other_value(const Column *column)
{
    return column->literal ^ (column->value != 0);
}

/* Asks GLPK. A yes moves the point, unless relaxed. A no adds a clause that rules out the cause. */
Answer cluster_solve(Cluster *cluster);
/* Half of that each, and false where it would take the other half or more effort. Only the move
 * heeds `movable`. */
bool cluster_guess_cause(const Cluster *cluster);
bool cluster_move(const Cluster *cluster);
/* Moves the point to meet the constraints of one role by a margin. */
void cluster_sharpen(Cluster *cluster);

#endif
