/* How far a step is from meeting a condition, as a cost that leads a search there. */
#ifndef MLDC_CONTROL_DISTANCE_H
#define MLDC_CONTROL_DISTANCE_H

#include "control/convex.h"

/* It is convex, so it adds neither a binary nor a constraint, and no verdict depends on it. */
Pieces distance_to(const Model *model, const Expr *condition);

#endif
