/* Bounds on the variables of a model, by interval arithmetic that rounds outwards. Proofs rest on
 * them, so they owe nothing to the bounds from which the rows were made. */
#ifndef MLDC_PROVE_INTERVALS_H
#define MLDC_PROVE_INTERVALS_H

#include "model/model.h"

typedef struct {
    double min, max;
    double scale; /* the size of the numbers that make it up; an unbounded variable counts as 1 */
} Interval;

/* By variable, over all steps; or with `explicit_bounds`, over those that keep to them. */
Interval *source_intervals(Arena *arena, const Model *model, bool explicit_bounds);

/* The same for an unrolled model, when each introduced variable has the value of its definition.
 * `defined` tells by variable which do. One that has none, or a circular one, is taken as 0. */
Interval *witness_intervals(Arena *arena, const Model *unrolled, const Interval *source,
                            bool *defined);

/* What an item's explicit bounds add to the scale of its rows. */
double explicit_size(const Item *item);

/* The source's TERNARY of which this is a half, or -1. */
int source_whole(const Model *unrolled, int variable);

bool interval_is_bounded(Interval interval);
/* Whether its scale covers its values. */
bool interval_is_moderate(Interval interval);

#endif
