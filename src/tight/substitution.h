/* Takes LINEAR variables out of the rows that read them. */
#ifndef MLDC_TIGHT_SUBSTITUTION_H
#define MLDC_TIGHT_SUBSTITUTION_H

#include "system/system.h"

/* Changes the updates and constraints of `mld`, whose constraints are its own. `system` is its
 * step. The variables stay, each with its own rows. */
void substitute_equations(Mld *mld, const System *system);

/* The row value <= 0, or the update or output `value`, with the item and subindex of `like`. */
Row row_of_affine(Arena *arena, Affine value, Row like);

#endif
