/* The symbol table's computable_order. */
#ifndef MLDC_EMIT_LEVELS_H
#define MLDC_EMIT_LEVELS_H

#include "model/model.h"

/* By variable of an unrolled model. As in HYSDEL, 0 marks what takes a solver: a free auxiliary, a
 * variable on a loop, and all that reads them. */
const int *computable_orders(Arena *arena, const Model *model);

#endif
