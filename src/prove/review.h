/* Searches the steps of a model for what its author is unlikely to have meant. */
#ifndef MLDC_PROVE_REVIEW_H
#define MLDC_PROVE_REVIEW_H

#include "prove/finding.h"
#include "prove/steps.h"

typedef struct {
    Arena *arena;
    Steps *steps;
    Findings findings;
    int open; /* questions that were not decided */
} Review;

/* Asks whether there is a step with the goal true, and counts an answer that is unknown. After a
 * yes the point is a clear example. */
bool review_finds(Review *review, Literal goal);
/* Keeps a finding, with the point found last as its example for what the items depend on. */
void review_add(Review *review, Finding finding, Ints items);

/* Branches of DA items, and resets, that no step takes. */
void review_branches(Review *review);
/* Explicit bounds that some step passes. */
void review_explicit_bounds(Review *review);
/* States that can leave their bounds in one step, and outputs that can be outside theirs. */
void review_declared_bounds(Review *review);
/* Declared bounds that the definition of an auxiliary can pass. The steps must be those of
 * review_unconfined(model). */
void review_auxiliary_bounds(Review *review, const Model *model);
/* The model without the bounds of its defined auxiliaries; NULL if they have none. */
const Model *review_unconfined(Arena *arena, const Model *model);

/* A second step from the same states and inputs. Its user passes on each item and each condition
 * that is assumed. */
typedef struct Twin Twin;

Twin *twin_new(Arena *arena, Steps *steps);
void twin_assume(Twin *twin, int fact);
void twin_assume_condition(Twin *twin, const Expr *condition);
/* Next states and outputs that the states and inputs do not determine. */
void review_uniqueness(Review *review, Twin *twin);

#endif
