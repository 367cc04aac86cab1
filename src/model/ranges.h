/* Interval arithmetic on a source model: what its variables and expressions can be inside the
 * domain. A side that nothing limits is infinite. */
#ifndef MLDC_MODEL_RANGES_H
#define MLDC_MODEL_RANGES_H

#include "model/model.h"

typedef struct Ranges Ranges;

/* From the declared bounds, through the definitions and delays. With `explicit_bounds`, those of DA
 * items are taken at their word. */
Ranges *ranges_new(Arena *arena, const Model *model, bool explicit_bounds);
/* Gives the sides that are infinite what follows for them from the model's own MUST statements. */
void ranges_add_constraints(Ranges *ranges);
Range ranges_of(Ranges *ranges, const Expr *expr);

/* `factor` is not 0. */
Range range_scaled(Symbols *symbols, Coef factor, Range range);

#endif
